package textfile

import (
	"bufio"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// unpack returns the content of r, which may be in gzip form.
func unpack(r io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReaderSize(r, sampleSize)
	mark, err := buffered.Peek(2)
	if err != nil && err != io.EOF { //nolint:errorlint // a wrapped io.EOF is a failure, not the end
		return nil, err
	}
	if string(mark) != "\x1F\x8B" {
		return buffered, nil
	}
	content, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, damaged(err)
	}
	return bufio.NewReaderSize(gzipReader{content}, sampleSize), nil
}

type gzipReader struct{ content io.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.content.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // as above
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return fmt.Errorf("the gzip data is cut short or damaged (%s); copy the file again", err.Error())
}
