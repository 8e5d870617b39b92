// Package progress shows on a terminal how far a long job has come.
package progress

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/plcmon/plcmon/internal/names"
)

const (
	steps = 1000
	// patience is how long a job runs before its bar appears.
	patience = 300 * time.Millisecond
)

// Bar is a progress bar. A nil Bar shows nothing. It is safe for concurrent use.
type Bar struct {
	w     io.Writer
	label string
	begun time.Time

	mu     sync.Mutex
	drawn  *progressbar.ProgressBar // nil until it appears
	closed bool
}

// New returns a Bar on w, or nil unless w is a terminal.
func New(w io.Writer, label string) *Bar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Bar{w: w, label: names.Printable(label), begun: time.Now()}
}

// Set shows the part that is done, from 0 to 1.
func (b *Bar) Set(done float64) {
	if b == nil || time.Since(b.begun) < patience {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return
	}
	if b.drawn == nil {
		b.drawn = progressbar.NewOptions(steps, progressbar.OptionSetWriter(b.w), progressbar.OptionSetDescription(b.label),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond))
	}
	// A full bar would count as finished, and stay. A terminal that fails is no reason to stop the job.
	_ = b.drawn.Set(min(int(max(0, min(done, 1))*steps), steps-1))
}

// Close takes the bar off the terminal, for good.
func (b *Bar) Close() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.drawn != nil && !b.closed {
		_ = b.drawn.Clear()
	}
	b.closed = true
}
