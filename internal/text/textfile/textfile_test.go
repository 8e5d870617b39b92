package textfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
)

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRead(t *testing.T) {
	filler := strings.Repeat("a", sampleSize-1)
	for name, c := range map[string]struct{ content, want string }{
		"empty":                       {"", ""},
		"UTF-8":                       {"Tür", "Tür"},
		"UTF-8 with a mark":           {"\uFEFFTür", "Tür"},
		"Windows-1252":                {"T\xFCr \x80", "Tür €"},
		"UTF-16LE":                    {"\xFF\xFET\x00\xFC\x00", "Tü"},
		"UTF-16BE":                    {"\xFE\xFF\x00T\x00\xFC", "Tü"},
		"UTF-16LE without a mark":     {"T\x00\xFC\x00", "Tü"},
		"UTF-16BE without a mark":     {"\x00T\x00\xFC", "Tü"},
		"UTF-32LE":                    {"\xFF\xFE\x00\x00T\x00\x00\x00", "T"},
		"UTF-32BE":                    {"\x00\x00\xFE\xFF\x00\x00\x00T", "T"},
		"line ends":                   {"a\r\nb\rc\r\r\nd\n\x1A", "a\nb\nc\nd\n"},
		"a letter across the sample":  {filler + "ü", filler + "ü"},
		"Windows-1252 after a sample": {filler + "aa\xFC", filler + "aaü"},
	} {
		if got, err := Read(write(t, c.content), 1<<20); err != nil || got != c.want {
			t.Errorf("%s: got %.20q (%d bytes), %v; want %.20q (%d bytes)", name, got, len(got), err, c.want, len(c.want))
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for want, path := range map[string]string{
		"not a text file": write(t, "PK\x03\x04\x14\x00\x00\x00"),
		"limit of 1 MiB":  write(t, strings.Repeat("a", 1<<20+1)),
		"is a folder":     t.TempDir(),
		"check the path":  filepath.Join(t.TempDir(), "none"),
	} {
		_, err := Read(path, 1<<20)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("got %v, want the path and %q", err, want)
		}
	}
	if _, err := Open(filepath.Join(t.TempDir(), "none")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v, want fs.ErrNotExist", err)
	}
}

func TestDecodePassesOnFailure(t *testing.T) {
	if _, err := Decode(iotest.ErrReader(io.ErrClosedPipe), ""); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
