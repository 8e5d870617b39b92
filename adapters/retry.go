package adapters

import (
	"errors"
	"time"

	"github.com/plcmon/plcmon/internal/panics"
)

// The wait before a new connection doubles from the first of each pair to the second.
// The pause is for failures that do harm when they are repeated.
const (
	firstBackoff, maxBackoff = 50 * time.Millisecond, 2 * time.Second
	firstPause, maxPause     = time.Minute, 15 * time.Minute
)

// backoff is the wait before the next connection. Its zero value is none.
type backoff struct{ wait, pause time.Duration }

func (b *backoff) lengthen(cause error) {
	b.wait = min(max(2*b.wait, firstBackoff), maxBackoff)
	if errors.Is(cause, ErrLoginRefused) || errors.Is(cause, panics.ErrInternal) {
		b.pause = min(max(2*b.pause, firstPause), maxPause)
		b.wait = b.pause
	}
}
