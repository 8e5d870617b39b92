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
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxSize bounds a file that people write, and that is read whole: requirements, a configuration or a list of tags.
const MaxSize = 16 << 20

// maxLines bounds such a file too: its readers take some memory for each line, even a blank one.
const maxLines = 1_500_000

// sampleSize is how much of a file decides its encoding.
const sampleSize = 64 << 10

// Text is the content of a file as UTF-8, without a byte-order mark.
type Text struct {
	io.Reader
	// Encoding is the name of the file's own.
	Encoding string
	// Guessed says that nothing told which code page it is.
	Guessed bool
	// Packed says that it was in gzip form.
	Packed bool
}

// CodePage returns the encoding of a name such as windows-1251, cp850 or shift_jis.
func CodePage(name string) (encoding.Encoding, error) {
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("%q is no known encoding; give one such as windows-1250, windows-1251, cp850, shift_jis or gbk", name)
}

// Decode reads text, which may be in gzip form. A byte-order mark counts first, then codePage if that is not empty.
// Failing both, text that is not Unicode is read as Windows-1252.
func Decode(r io.Reader, codePage string) (Text, error) {
	buffered, packed, err := unpack(r)
	if err != nil {
		return Text{}, err
	}
	text, err := decode(buffered, codePage)
	text.Packed = packed
	return text, err
}

func decode(buffered *bufio.Reader, codePage string) (Text, error) {
	sample, err := buffered.Peek(sampleSize)
	if err != nil && err != io.EOF { // a wrapped io.EOF is a failure, not the end
		return Text{}, err
	}
	switch wide := wideEncoding(sample); {
	case wide != nil:
		name, _, _ := strings.Cut(fmt.Sprint(wide), " ")
		return Text{Reader: wide.NewDecoder().Reader(buffered), Encoding: strings.TrimRight(name, "LBE")}, nil
	case bytes.HasPrefix(sample, []byte("\xD0\xCF\x11\xE0")):
		return Text{}, errors.New("this is an old or password-protected workbook; save it as XLSX without a password, or as CSV")
	case bytes.IndexByte(sample[:min(len(sample), 1024)], 0) >= 0:
		return Text{}, errors.New("this is not a text file; save it as text or CSV")
	case bytes.HasPrefix(sample, []byte("\uFEFF")):
		_, err := buffered.Discard(len("\uFEFF"))
		return Text{Reader: buffered, Encoding: "UTF-8"}, err
	case codePage != "":
		page, err := CodePage(codePage)
		if err != nil {
			return Text{}, err
		}
		return Text{Reader: page.NewDecoder().Reader(buffered), Encoding: codePage}, nil
	case !isUTF8(sample):
		return Text{Reader: charmap.Windows1252.NewDecoder().Reader(buffered), Encoding: "Windows-1252", Guessed: true}, nil
	}
	return Text{Reader: buffered, Encoding: "UTF-8"}, nil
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

// urlLike allows for a path that has been cleaned of a slash, but not for a drive letter.
var urlLike = regexp.MustCompile(`\w\w:/.*[@?]`)

// Open opens a file, with an error that names it once and in plain words.
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil && urlLike.MatchString(path) {
		return nil, fmt.Errorf("a URL, not shown since it may hold a password, stands in place of a file: %w; name a file", fs.ErrNotExist)
	}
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
	return ReadAll(path, file, limit)
}

// ReadAll is Read for a file that is open.
func ReadAll(path string, file io.Reader, limit int) (string, error) {
	decoded, err := Decode(file, "")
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
	tidy := Tidy(string(text))
	if strings.Count(tidy, "\n") > maxLines {
		return "", fmt.Errorf("%s: the file has more than the limit of %d lines; is it the right file?", path, maxLines)
	}
	return tidy, nil
}

func isASCII(text []byte) bool {
	return !slices.ContainsFunc(text, func(c byte) bool { return c >= utf8.RuneSelf })
}

// Tidy makes every line end in \n, and drops a byte-order mark and the end-of-file mark of DOS.
func Tidy(text string) string {
	text = strings.TrimSuffix(strings.TrimPrefix(text, "\uFEFF"), "\x1A")
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}
