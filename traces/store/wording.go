package store

// wordingsTable is a part of version 3.
const wordingsTable = `
ALTER TABLE violations ADD COLUMN wording INTEGER NOT NULL DEFAULT 0;
CREATE TABLE wordings (
	recording INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
	number    INTEGER NOT NULL,
	text      TEXT NOT NULL,
	PRIMARY KEY (recording, number)
) WITHOUT ROWID`
