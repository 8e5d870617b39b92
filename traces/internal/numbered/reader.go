package numbered

import (
	"fmt"
	"io/fs"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// Reader is a Next as a traces.Reader.
type Reader struct {
	header traces.Header
	next   Next
	number int64
}

// NewReader returns a Reader of scans that have this header.
func NewReader(header traces.Header, next Next) *Reader { return &Reader{header: header, next: next} }

// Header describes the scans.
func (r *Reader) Header() traces.Header { return r.header }

// Read returns the next scan, or io.EOF.
func (r *Reader) Read() (scan *traces.Scan, err error) {
	scan, r.number, err = r.next()
	return scan, err
}

// Number returns that of the scan that was read last.
func (r *Reader) Number() int64 { return r.number }

// Close has nothing to free: no query stays open between two calls of a Next.
func (r *Reader) Close() error { return nil }

// NotFound says that a place where recordings are kept has nothing with an id. It wraps fs.ErrNotExist.
type NotFound struct{ Place, What, ID string }

func (e NotFound) Error() string {
	return fmt.Sprintf("%s has no %s %s; check the id, or has retention removed it?", e.Place, e.What, names.Quote(e.ID))
}

func (NotFound) Unwrap() error { return fs.ErrNotExist }
