package proof

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
	"os/exec"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
)

const (
	defaultLimit = 10 * time.Second
	maxProcesses = 4
	maxMemory    = "1024" // megabytes of one z3
	maxAnswer    = 1 << 16
	endOfAnswer  = "--end--"
)

// solver is one z3, which takes several problems, since it needs longer to start than to solve most of them.
type solver struct {
	program  string
	limit    time.Duration
	in       io.Writer
	out      *bufio.Scanner
	kill     func()
	wait     func() error
	carriers map[string]string // all that it has seen
}

func (s *solver) start(ctx context.Context) error {
	ctx, kill := context.WithCancel(ctx)
	// With its own, later limit, z3 also ends if plcmon is killed.
	z3 := exec.CommandContext(ctx, s.program, "-smt2", "-in", "-memory:"+maxMemory, fmt.Sprint("-t:", min(s.limit, 24*time.Hour).Milliseconds()+2000))
	in, err := z3.StdinPipe()
	var out io.ReadCloser
	if err == nil {
		out, err = z3.StdoutPipe()
	}
	if z3.Stderr = z3.Stdout; err == nil {
		err = z3.Start()
	}
	if err != nil {
		kill()
		return fmt.Errorf("cannot run z3: %w; install it again, or take it off the path", err)
	}
	// A script in z3's place may leave a child that holds the pipes.
	context.AfterFunc(ctx, func() { in.Close(); out.Close() })
	s.in, s.out, s.kill, s.wait, s.carriers = in, bufio.NewScanner(out), kill, z3.Wait, map[string]string{}
	return nil
}

func (s *solver) stop() {
	if s.in != nil {
		s.kill()
		_ = s.wait() // it was killed
		s.in = nil
	}
}

// ask returns all that z3 says to some commands. An error in them is thus never taken for sat or unsat.
func (s *solver) ask(commands string) string {
	fmt.Fprintf(s.in, "%s(echo %q)\n", commands, endOfAnswer)
	answer := ""
	for len(answer) < maxAnswer && s.out.Scan() {
		if strings.Contains(s.out.Text(), endOfAnswer) {
			return strings.TrimSpace(answer)
		}
		answer += s.out.Text() + " "
	}
	return answer + "(no more output)"
}

// solve returns "sat" with a counterexample, "unsat", or why it is neither.
func (s *solver) solve(ctx context.Context, p *problem) (answer string, counterexample []string, err error) {
	// After a push z3 is quicker on Booleans, but weaker on quantifiers.
	before := "(push 1)"
	if strings.Contains(p.input, "(forall ") {
		before = ""
		s.stop()
	}
	// z3 4.8 keeps a datatype after a pop, and then ignores another of the same name.
	for set, members := range s.carriers {
		if now := p.carriers[set]; now != "" && now != members {
			s.stop()
		}
	}
	if s.in == nil {
		if err := s.start(ctx); err != nil {
			return "", nil, err
		}
	}
	maps.Copy(s.carriers, p.carriers)
	timer := time.AfterFunc(s.limit, s.kill)
	if answer = s.ask(before + p.input); answer == "sat" && p.hasGoal {
		counterexample = p.counterexample(func(q term) term {
			if isLiteral(q) {
				return q
			}
			return s.ask("(eval " + q + " :completion true)")
		})
	}
	decided := answer == "sat" || answer == "unsat"
	ready := decided && before != "" && s.ask("(pop 1)") == ""
	inTime := timer.Stop()
	if !ready || !inTime {
		s.stop()
	}
	switch {
	case decided:
		return answer, counterexample, nil
	case !inTime:
		return fmt.Sprintf("z3 found no answer in %s; give it longer with --timeout, or smaller sets with --size", s.limit), nil, nil
	case answer == "unknown":
		return "z3 gave up; bound the integers by numbers, or prove it in Rodin", nil, nil
	}
	return "z3 failed with " + names.Quote(answer) + "; run it on the file to see more", nil, nil
}
