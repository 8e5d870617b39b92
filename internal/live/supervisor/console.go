package supervisor

import (
	"fmt"
	"io"
	"sync"
)

const (
	// consoleBacklog is how many messages may wait for a slow terminal.
	consoleBacklog = 1 << 15
	// logRoom is for further messages of the log, which a flood of violations must not crowd out.
	logRoom = 1 << 12
)

// Console writes to standard output and standard error in the background and in order,
// so that a terminal that is slow or paused never delays a poll.
// When too much is waiting, messages are left out and counted; the report does not depend on them.
type Console struct {
	stdout, stderr io.Writer
	onFailure      func(error)
	queue          chan message
	done           chan struct{}

	mu      sync.Mutex
	leftOut int
	closed  bool
}

type message struct {
	text     string
	isResult bool // goes to standard output
	leftOut  int  // messages lost just before this one
}

// NewConsole returns a Console that must be closed. It calls onFailure when standard output cannot be written.
func NewConsole(stdout, stderr io.Writer, onFailure func(error)) *Console {
	c := &Console{stdout: stdout, stderr: stderr, onFailure: onFailure, queue: make(chan message, consoleBacklog+logRoom), done: make(chan struct{})}
	go c.drain()
	return c
}

// Stdout returns a writer that never blocks. Each write is one message.
func (c *Console) Stdout() io.Writer { return stream{c, true, consoleBacklog} }

// Stderr is like Stdout.
func (c *Console) Stderr() io.Writer { return stream{c, false, consoleBacklog} }

// Log is like Stderr, but its messages are the last to be left out.
func (c *Console) Log() io.Writer { return stream{c, false, consoleBacklog + logRoom} }

// Close returns when all that is waiting has been written. Later messages are ignored.
func (c *Console) Close() {
	c.mu.Lock()
	if !c.closed {
		c.closed = true
		close(c.queue)
	}
	c.mu.Unlock()
	<-c.done
}

func (c *Console) drain() {
	defer close(c.done)
	for m := range c.queue {
		c.reportLeftOut(m.leftOut)
		if !m.isResult {
			_, _ = io.WriteString(c.stderr, m.text) // There is nowhere left to complain.
		} else if _, err := io.WriteString(c.stdout, m.text); err != nil {
			c.onFailure(err)
		}
	}
	c.reportLeftOut(c.leftOut)
}

func (c *Console) reportLeftOut(leftOut int) {
	if leftOut > 0 {
		fmt.Fprintf(c.stderr, "plcmon: the output was too slow; messages left out here: %d. The report counts every violation.\n", leftOut)
	}
}

type stream struct {
	console  *Console
	isResult bool
	backlog  int
}

func (s stream) Write(text []byte) (int, error) {
	c := s.console
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed:
	case len(c.queue) < s.backlog:
		c.queue <- message{string(text), s.isResult, c.leftOut}
		c.leftOut = 0
	default:
		c.leftOut++
	}
	return len(text), nil
}
