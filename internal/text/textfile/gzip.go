package textfile

import (
	"bufio"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// unpack returns the content of r, which may be in gzip form.
func unpack(r io.Reader) (_ *bufio.Reader, packed bool, _ error) {
	buffered := bufio.NewReaderSize(r, sampleSize)
	mark, err := buffered.Peek(2)
	if err != nil && err != io.EOF { //nolint:errorlint // a wrapped io.EOF is a failure, not the end
		return nil, false, err
	}
	if string(mark) != "\x1F\x8B" {
		return buffered, false, nil
	}
	content, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, true, damaged("gzip", err)
	}
	return bufio.NewReaderSize(unpacked{"gzip", content, nil}, sampleSize), true, nil
}

// unpacked names the form of its data in an error.
type unpacked struct {
	form    string
	content io.Reader
	err     error // in the place of content
}

func (u unpacked) Read(p []byte) (n int, err error) {
	if err = u.err; err == nil {
		n, err = u.content.Read(p)
	}
	if err != nil && err != io.EOF { //nolint:errorlint // as above
		err = damaged(u.form, err)
	}
	return n, err
}

func damaged(form string, err error) error {
	return fmt.Errorf("the %s data is cut short or damaged (%s); copy the file again", form, err.Error())
}
