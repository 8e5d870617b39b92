package ears

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The kinds of Finding.
const (
	Conflict      = "conflict"
	ZeroTimeCycle = "zero-time-cycle"
)

// Finding is a contradiction that shows in the sentences themselves.
type Finding struct {
	Kind string
	// Requirements are the ids of the sentences, in the order of the file.
	Requirements []string
	Message      string
	Pos          formula.Position
}

// Analyze finds responses that cannot fit in their period, and cycles of responses that need no time.
// It passes over sentences with faults, which Lower reports.
func (f *File) Analyze() []Finding {
	var findings []Finding
	visited := map[*sentence]bool{}
	for _, s := range f.sentences {
		if s.duty == nil || s.duty.negated {
			continue
		}
		if finding, found := overrun(s); found {
			findings = append(findings, finding)
		}
		if cycle := newCycle(s, visited); cycle != nil && !slices.ContainsFunc(cycle, takesTime) {
			findings = append(findings, cycleFinding(cycle))
		}
	}
	return findings
}

// overrun reports the first response of a chain that ends outside the period. Those after it follow from it.
func overrun(s *sentence) (Finding, bool) {
	d := s.duty
	if d.every > 0 && d.least > d.every {
		return finding(Conflict, s, []*sentence{s}, "%s takes at least %s, which does not fit in its own period of %s; shorten the wait or lengthen the period",
			s.id.text, iec.FormatTime(d.least), iec.FormatTime(d.every)), true
	}
	chain := s.period()
	if chain == nil {
		return Finding{}, false
	}
	periodic := chain[len(chain)-1]
	var before time.Duration
	for _, between := range chain[1 : len(chain)-1] {
		if before += between.duty.least; before > periodic.duty.every {
			return Finding{}, false
		}
	}
	if before+d.least <= periodic.duty.every {
		return Finding{}, false
	}
	return finding(Conflict, s, chain, "%s responds at least %s after %s, but belongs to the %s period of %[3]s, in the same system; "+
		"shorten the wait, lengthen the period, or give the response to another system",
		s.id.text, iec.FormatTime(before+d.least), periodic.id.text, iec.FormatTime(periodic.duty.every)), true
}

// newCycle follows the links from s, and returns the cycle that they lead to unless an earlier call met it.
func newCycle(s *sentence, visited map[*sentence]bool) []*sentence {
	var path []*sentence
	for ; s != nil && !visited[s]; s = s.parent() {
		path, visited[s] = append(path, s), true
	}
	if start := slices.Index(path, s); start >= 0 {
		return path[start:]
	}
	return nil
}

func takesTime(s *sentence) bool { return s.duty.least > 0 || s.duty.every > 0 }

func cycleFinding(cycle []*sentence) Finding {
	var ids []string
	for _, s := range cycle {
		ids = append(ids, s.id.text)
	}
	return finding(ZeroTimeCycle, cycle[0], cycle, `%s upon %s is a cycle of responses that needs no time; give one of them a lower bound, as in "within [1 s, 2 s]"`,
		strings.Join(ids, " upon "), ids[0])
}

func finding(kind string, at *sentence, involved []*sentence, format string, args ...any) Finding {
	f := Finding{Kind: kind, Pos: at.id.pos, Message: names.Printable(fmt.Sprintf(format, args...))}
	inFileOrder := func(a, b *sentence) int { return cmp.Compare(a.id.offset, b.id.offset) }
	for _, s := range slices.SortedFunc(slices.Values(involved), inFileOrder) {
		f.Requirements = append(f.Requirements, s.id.text)
	}
	return f
}
