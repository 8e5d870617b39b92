package sqlitefile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var steps = []string{
	"CREATE TABLE parts (name TEXT); INSERT INTO parts VALUES ('bolt')",
	"ALTER TABLE parts ADD COLUMN size INTEGER NOT NULL DEFAULT 8",
	"DELETE FROM parts; this is not SQL",
}

func upTo(version int) Format { return Format{ID: 7, Migrations: steps[:version]} }

func create(f Format, path string) error {
	db, err := f.Create(path)
	if err != nil {
		return err
	}
	return db.Close()
}

func TestMigrations(t *testing.T) {
	path := filepath.Join(t.TempDir(), "parts.db")
	if err := create(upTo(1), path); err != nil {
		t.Fatal(err)
	}
	if _, err := upTo(2).Open(path); !errors.Is(err, ErrOlder) {
		t.Errorf("reading an older file: %v", err)
	}
	if err := create(upTo(3), path); err == nil || !strings.Contains(err.Error(), "cannot bring it to format 3") {
		t.Errorf("a failing migration: %v", err)
	}
	if err := create(upTo(1), path); err == nil || !strings.Contains(err.Error(), "in format 2, and this one knows formats up to 1") {
		t.Errorf("writing a newer file: %v", err)
	}

	db, err := upTo(2).Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var part string
	if err := db.QueryRow("SELECT name || size FROM parts").Scan(&part); err != nil || part != "bolt8" {
		t.Errorf("the second migration must stand and the third be undone: got %q, %v", part, err)
	}
	if _, err := db.Exec("DELETE FROM parts"); err == nil {
		t.Error("a reader could write")
	}
}

func TestForeignFilesAreLeftAlone(t *testing.T) {
	other, text := filepath.Join(t.TempDir(), "other.db"), filepath.Join(t.TempDir(), "text.db")
	if err := errors.Join(create(Format{ID: 8, Migrations: steps[:1]}, other), os.WriteFile(text, []byte(strings.Repeat("notes ", 99)), 0o600)); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{other: "another program's", text: "not a database"} {
		if err := create(upTo(2), path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
