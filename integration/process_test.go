//go:build integration

package integration

import (
	"bytes"
	"io"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience is how long a condition may take on a heavily loaded machine.
const patience = 2 * time.Minute

// output is what a process has written so far.
type output struct {
	mu    sync.Mutex
	text  bytes.Buffer
	muted bool // further text is dropped
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.muted {
		return len(p), nil
	}
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// process is a program that ends with the test, if not before.
type process struct {
	cmd            *exec.Cmd
	stdin          io.Closer // closes even if the test is killed
	stdout, stderr output
	exited         chan struct{}
}

func start(t *testing.T, program string, args ...string) *process {
	t.Helper()
	return startCommand(t, exec.CommandContext(t.Context(), program, args...))
}

func startCommand(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{cmd: cmd, exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	var err error
	if p.stdin, err = p.cmd.StdinPipe(); err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		t.Fatalf("%v; run scripts/install-test-tools", err)
	}
	go func() {
		_ = p.cmd.Wait() // The status is in ProcessState.
		close(p.exited)
	}()
	t.Cleanup(func() { <-p.exited })
	return p
}

// await waits until o, one of the outputs of p, holds text.
func (p *process) await(t *testing.T, o *output, text string) {
	t.Helper()
	for deadline := time.Now().Add(patience); !strings.Contains(o.String(), text); {
		select {
		case <-p.exited:
			deadline = time.Time{}
		case <-time.After(10 * time.Millisecond):
		}
		if time.Now().After(deadline) && !strings.Contains(o.String(), text) {
			t.Fatalf("%s did not write %q (has scripts/install-test-tools been run?):\n%s%s", p.cmd, text, &p.stdout, &p.stderr)
		}
	}
}

// status waits for p to exit.
func (p *process) status(t *testing.T) int {
	t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		t.Fatalf("%s did not exit:\n%s", p.cmd, &p.stderr)
	}
	return p.cmd.ProcessState.ExitCode()
}
