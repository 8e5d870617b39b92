package proof

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"unicode"
)

// mark starts each file. It holds the file's name, so a user's copy under another name is not taken for ours.
func mark(file string) string {
	return "; plcmon refine wrote " + file + ", and removes it in its next run."
}

// fileName starts with a number, so that it differs from the others in any letter case, and is no device of Windows.
func fileName(number int, o *obligation) string {
	name := []rune(fmt.Sprintf("%03d-%s.%s", number, o.Component, o.Name))
	for i, r := range name {
		if r == '/' {
			name[i] = '.'
		} else if r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '.' {
			name[i] = '_' // some file systems respell what is not ASCII, and the mark would no longer match
		}
	}
	return string(name[:min(len(name), 100)]) + ".smt2"
}

// clean makes the folder, and removes the files of earlier runs from it.
func clean(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); entry.Type().IsRegular() && filepath.Ext(path) == ".smt2" && isOurs(path) {
			err = cmp.Or(err, os.Remove(path))
		}
	}
	return err
}

func isOurs(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	want := mark(filepath.Base(path))
	start := make([]byte, len(want))
	_, err = io.ReadFull(f, start)
	return err == nil && string(start) == want
}

func write(path, text string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s is in the way, and plcmon did not write it; move it, or name another folder", path)
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(mark(filepath.Base(path)) + "\n" + text)
	if err = cmp.Or(err, f.Close()); err != nil {
		_ = os.Remove(path) // half a file would mislead
	}
	return err
}
