// Package textfile turns files, as editors and spreadsheets save them, into UTF-8.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sampleSize is how much of a file decides its encoding.
const sampleSize = 64 << 10

// Decode returns the text of r as UTF-8 without a byte-order mark.
// Text that is neither Unicode nor plain ASCII is read as Windows-1252.
func Decode(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, sampleSize)
	sample, err := buffered.Peek(sampleSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if wide := wideEncoding(sample); wide != nil {
		return wide.NewDecoder().Reader(buffered), nil
	}
	if bytes.IndexByte(sample[:min(len(sample), 1024)], 0) >= 0 {
		return nil, errors.New("this is not a text file; save it as text or CSV")
	}
	if bytes.HasPrefix(sample, []byte("\uFEFF")) {
		_, err := buffered.Discard(len("\uFEFF"))
		return buffered, err
	}
	if !isUTF8(sample) {
		return charmap.Windows1252.NewDecoder().Reader(buffered), nil
	}
	return buffered, nil
}

func wideEncoding(sample []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(sample, []byte(mark)) }
	switch {
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xFF\xFE"), starts("\xFE\xFF"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(sample) < 4:
		return nil
	case sample[0] != 0 && sample[1] == 0 && sample[2] != 0 && sample[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case sample[0] == 0 && sample[1] != 0 && sample[2] == 0 && sample[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// isUTF8 allows for a full sample that ends inside a character.
func isUTF8(sample []byte) bool {
	for cut := 1; len(sample) == sampleSize && cut < utf8.UTFMax; cut++ {
		if utf8.Valid(sample[:len(sample)-cut]) {
			return true
		}
	}
	return utf8.Valid(sample)
}

// Open opens a file, with an error that names it once and in plain words.
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w; check the path", path, fs.ErrNotExist)
	}
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		_ = file.Close()
		return nil, fmt.Errorf("%s: this is a folder; name a file in it", path)
	}
	return file, nil
}

// Read returns the whole text of a file of at most limit bytes.
func Read(path string, limit int) (string, error) {
	file, err := Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	decoded, err := Decode(file)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	text, err := io.ReadAll(io.LimitReader(decoded, int64(limit)+1))
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	if len(text) > limit {
		return "", fmt.Errorf("%s: the file is larger than the limit of %d MiB; is it the right file?", path, limit>>20)
	}
	if !utf8.Valid(text) && isASCII(text[:min(len(text), sampleSize)]) {
		// The sample held nothing to tell the encoding by.
		if text, err = charmap.Windows1252.NewDecoder().Bytes(text); err != nil {
			return "", fmt.Errorf("%s: %w", path, err)
		}
	}
	return Tidy(string(text)), nil
}

func isASCII(text []byte) bool {
	return !slices.ContainsFunc(text, func(c byte) bool { return c >= utf8.RuneSelf })
}

// Tidy makes every line end in \n, and drops a byte-order mark and the end-of-file mark of DOS.
func Tidy(text string) string {
	text = strings.TrimSuffix(strings.TrimPrefix(text, "\uFEFF"), "\x1A")
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}
