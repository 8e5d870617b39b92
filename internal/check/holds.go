package check

import (
	"time"

	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/traces"
)

const (
	// smallFile is a size up to which the bytes that have been read say little about progress.
	smallFile = 1 << 20
	// longHold is a number of held scans that is worth timing, and holdPatience how long all such may take without a word.
	longHold     = 1000
	holdPatience = 5 * time.Second
)

// A holdTimer says why a small trace takes long. The engine leaps over most held scans, but some formulas need a step at each.
type holdTimer struct {
	traces.Reader
	path  string
	warn  func(lint.Warning)
	since time.Time // when a long hold was handed out, or zero
	spent time.Duration
}

func (h *holdTimer) Read() (*traces.Scan, error) {
	if !h.since.IsZero() {
		if h.spent, h.since = h.spent+time.Since(h.since), (time.Time{}); h.spent >= holdPatience {
			h.warn(lint.Warning{Message: h.path + ": this may take long, because each held scan between two rows must be checked, " +
				"as for COUNT(a) MOD 2 = 0; Ctrl-C stops the check"})
		}
	}
	scan, err := h.Reader.Read()
	if err == nil && scan.Held >= longHold && !scan.HeldRows && h.spent < holdPatience {
		h.since = time.Now()
	}
	return scan, err
}
