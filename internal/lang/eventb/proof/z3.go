package proof

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
)

const (
	defaultLimit = 10 * time.Second
	maxProcesses = 4
	maxMemory    = 1024 // megabytes of one z3
	separator    = "--next--"
)

// solve returns "sat" with a counterexample, "unsat", or why it is neither.
func solve(ctx context.Context, o Options, p *problem) (answer string, counterexample []string) {
	limit := cmp.Or(o.Limit, defaultLimit)
	timed, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	// With its own, later limit, z3 also ends if plcmon is killed.
	z3 := exec.CommandContext(timed, o.Z3, "-smt2", "-in", fmt.Sprintf("-T:%d", min(limit, 24*time.Hour)/time.Second+2), fmt.Sprintf("-memory:%d", maxMemory))
	z3.Stdin, z3.WaitDelay = strings.NewReader(p.input), time.Second
	// The exit status says little: after unsat, each query is an error. But an error in the problem comes before the answer.
	output, err := z3.CombinedOutput()
	parts := strings.Split(string(output), separator)
	switch answer = strings.Trim(parts[0], "\" \r\n"); {
	case answer == "unsat":
		return answer, nil
	case answer == "sat" && len(parts) == len(p.queries)+1:
		values := map[term]term{}
		for i, q := range p.queries {
			values[q] = strings.Trim(parts[i+1], "\" \r\n")
		}
		return answer, p.counterexample(func(q term) term { return cmp.Or(values[q], q) })
	case timed.Err() != nil:
		return fmt.Sprintf("z3 found no answer in %s; give smaller sets with --size, or run z3 on the file", limit), nil
	case answer == "unknown":
		return "z3 gave up; bound the integers, or prove it in Rodin", nil
	case answer == "" && err != nil:
		answer = err.Error()
	}
	return "z3 failed with " + names.Quote(answer) + "; run it on the file to see more", nil
}
