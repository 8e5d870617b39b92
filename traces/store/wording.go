package store

import (
	"database/sql"
	"encoding/hex"
	"strings"
)

// The messages of a requirement that fails again and again differ only in their numbers.
// So a recording stores each wording once, with a 0 for each number, and a violation has only the numbers.

// wordingsTable is a part of version 3.
const wordingsTable = `
ALTER TABLE violations ADD COLUMN wording INTEGER NOT NULL DEFAULT 0;
CREATE TABLE wordings (
	recording INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
	number    INTEGER NOT NULL,
	text      TEXT NOT NULL,
	PRIMARY KEY (recording, number)
) WITHOUT ROWID`

const (
	// maxWordingsSize bounds those of one recording. A message with a further wording is stored whole.
	maxWordingsSize = 1 << 20
	// The numbers are packed as hexadecimal digits, with this one after each.
	endOfNumber = "a"
	lostWording = "The message of this violation is lost, as the store was damaged."
)

// wordings are those of a recording. They are numbered from 1.
type wordings struct {
	texts   []string
	numbers map[string]int32
	size    int
}

// split returns the wording of a message and its packed numbers, or else 0 and the message.
func (w *wordings) split(message string) (wording int32, rest string) {
	text, digits := make([]byte, 0, 256), make([]byte, 0, 64)
	for i := range len(message) {
		if !isDigit(message[i]) {
			text = append(text, message[i])
		} else if digits = append(digits, message[i]); i+1 == len(message) || !isDigit(message[i+1]) {
			text, digits = append(text, '0'), append(digits, endOfNumber...)
		}
	}
	wording = w.numbers[string(text)]
	if len(digits) == 0 || wording == 0 && w.size+len(text) > maxWordingsSize {
		return 0, message
	}
	if wording == 0 {
		wording = w.add(string(text))
	}
	if len(digits)%2 == 1 {
		digits = append(digits, endOfNumber...)
	}
	packed, _ := hex.AppendDecode(make([]byte, 0, 32), digits) // All are hexadecimal.
	return wording, string(packed)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (w *wordings) add(text string) int32 {
	if w.numbers == nil {
		w.numbers = map[string]int32{}
	}
	w.texts, w.size = append(w.texts, text), w.size+len(text)
	w.numbers[text] = int32(len(w.texts))
	return w.numbers[text]
}

// joinMessage undoes split. The wording is empty if it is not in the store.
func joinMessage(wording string, packed []byte) string {
	if wording == "" {
		return lostWording
	}
	var message strings.Builder
	numbers := hex.EncodeToString(packed)
	for {
		words, after, found := strings.Cut(wording, "0")
		if message.WriteString(words); !found {
			return message.String()
		}
		var number string
		number, numbers, _ = strings.Cut(numbers, endOfNumber)
		message.WriteString(number)
		wording = after
	}
}

// insertWordings adds those that the recording lacks.
func insertWordings(tx *sql.Tx, recording int64, texts []string) error {
	var stored, last int
	err := tx.QueryRow("SELECT count(*), coalesce(max(number), 0) FROM wordings WHERE recording = ?", recording).Scan(&stored, &last)
	if stored < last { // Damage has taken some.
		stored = 0
	}
	for i := stored; i < len(texts) && err == nil; i++ {
		_, err = tx.Exec("INSERT OR IGNORE INTO wordings VALUES (?, ?, ?)", recording, i+1, texts[i])
	}
	return err
}
