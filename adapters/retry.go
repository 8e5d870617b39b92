package adapters

import (
	"errors"
	"fmt"
	"time"
)

// The wait before a new connection doubles from the first of each pair to the second.
// The pause is for failures that do harm when they are repeated.
const (
	firstBackoff, longestBackoff = 50 * time.Millisecond, 2 * time.Second
	firstPause, longestPause     = time.Minute, 15 * time.Minute
)

// backoff is the wait before the next connection. Its zero value is none.
type backoff struct{ wait, pause time.Duration }

func (b *backoff) lengthen(cause error) {
	b.wait = min(max(2*b.wait, firstBackoff), longestBackoff)
	if errors.Is(cause, ErrLoginRefused) || errors.Is(cause, errInternal) {
		b.pause = min(max(2*b.pause, firstPause), longestPause)
		b.wait = b.pause
	}
}

var errInternal = errors.New("internal error")

// guarded makes a panic in a Device a failure of its link, which is blind and is tried again.
func guarded(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v; this is a fault in plcmon, please report it", errInternal, cause)
		}
	}()
	return call()
}
