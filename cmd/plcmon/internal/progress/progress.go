// Package progress shows on a terminal how far a long job has come.
package progress

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/plcmon/plcmon/internal/text/names"
)

const (
	steps = 1000
	// patience is how long a job runs before its bar appears.
	patience = 300 * time.Millisecond
	// maxLabelLength keeps the bar within 80 columns, since a line that wraps cannot be erased.
	maxLabelLength = 24
)

// Bar is a progress bar. A nil Bar shows nothing. It is safe for concurrent use.
type Bar struct {
	label string
	begun time.Time

	mu     sync.Mutex
	line   line
	drawn  *progressbar.ProgressBar // nil until it appears
	closed bool
}

// New returns a Bar on w, or nil unless w is a terminal.
func New(w io.Writer, label string) *Bar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return newBar(w, label)
}

func newBar(w io.Writer, label string) *Bar {
	shown := []rune(names.Printable(label))
	if len(shown) > maxLabelLength {
		shown = append(shown[:maxLabelLength-1], '…')
	}
	return &Bar{line: line{w: w}, label: string(shown), begun: time.Now()}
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
		b.drawn = progressbar.NewOptions(steps, progressbar.OptionSetWriter(&b.line), progressbar.OptionSetDescription(b.label),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond))
	}
	// A full bar would count as finished, and stay. A terminal that fails is no reason to stop the job.
	_ = b.drawn.Set(min(int(max(0, min(done, 1))*steps), steps-1))
	if b.line.width == 0 { // after Clear, the library would wait for the next per cent
		b.drawn.Describe(b.label)
	}
}

// Setter returns Set, or nil for a nil Bar. It is for jobs that pay to know how far they have come.
func (b *Bar) Setter() func(done float64) {
	if b == nil {
		return nil
	}
	return b.Set
}

// Clear takes the bar off the terminal, to make room for other text. A later Set brings it back.
func (b *Bar) Clear() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.line.erase()
}

// Close takes the bar off the terminal, for good.
func (b *Bar) Close() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.line.erase()
	b.closed = true
}

// line is the terminal's last line. It erases itself, since on Windows the library only moves the cursor.
type line struct {
	w     io.Writer
	width int // of the widest text since it was erased
}

func (l *line) Write(text []byte) (int, error) {
	l.width = max(l.width, utf8.RuneCount(bytes.Trim(text, "\r")))
	return l.w.Write(text)
}

func (l *line) erase() {
	if l.width > 0 {
		_, _ = fmt.Fprintf(l.w, "\r%*s\r", l.width, "")
		l.width = 0
	}
}
