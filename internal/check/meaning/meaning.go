// Package meaning says in a sentence what a requirement checks.
package meaning

import (
	"fmt"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Sentence says what is checked for r, at scans that are an interval apart. The interval may be 0.
// It goes by the formulas alone, since the author's wording may be just what is in doubt.
// Only a part of a sentence is told in its phrases, since its author wrote no formulas.
func Sentence(r *edtl.Requirement, interval time.Duration) string {
	if wording.IsSentence(r) {
		return inOwnWords(r, interval)
	}
	const sinceTrigger = "the trigger"
	start := "At every scan"
	if !r.Trigger.Is(true) {
		start = "At each scan at which " + says(r.Trigger.Node, true, "the first scan")
	}
	final, waits := says(r.Final.Node, true, sinceTrigger), !r.Final.Is(true)
	sinceFinal, sinceEither := sinceTrigger, sinceTrigger
	if waits && !r.Final.Is(false) {
		sinceFinal, sinceEither = "the wait ended", "the trigger (or since the wait ended, once it has)"
	}
	lasting := func() string { return must(r.Invariant.Node, "stay", sinceEither) }

	var parts []string
	switch {
	case r.Invariant.Is(true) && (!r.AsksForReaction() || r.Final.Is(false)):
		return start + ", nothing is demanded, so this can never fail."
	case !r.AsksForReaction() && !waits, r.Trigger.Is(true) && r.Final.Is(false) && !formula.HasTimer(r.Invariant.Node) && !formula.HasTimer(r.Release.Node):
		text := start + ", " + must(r.Invariant.Node, "be", sinceTrigger)
		if !r.Release.Is(false) {
			text += ", unless " + says(r.Release.Node, true, sinceTrigger)
		}
		return text + "."
	case r.Final.Is(false):
		parts = append(parts, start+", and from then on, "+lasting())
	case !r.AsksForReaction():
		parts = append(parts, start+", a wait begins that ends at the first scan at which "+final, lasting()+" throughout, that last scan included")
	default:
		demand, by := must(r.Reaction.Node, "be", sinceFinal), deadline(r, interval, sinceFinal)
		due := wording.Either(strings.HasPrefix(demand, "it must"), by+", "+demand, demand+" "+by)
		if parts = []string{start + ", " + due}; waits {
			parts = []string{start + ", a wait begins that ends at the first scan at which " + final, "counting from that scan, " + due}
		}
		if !r.Invariant.Is(true) && r.Semantics == edtl.LTL {
			parts = append(parts, "from the trigger up to and including the scan of that reaction, "+lasting())
		} else if !r.Invariant.Is(true) {
			parts = append(parts, "from the trigger until that reaction, "+lasting())
		}
	}
	if !r.Release.Is(false) {
		parts = append(parts, "nothing more is demanded from the first scan at which "+says(r.Release.Node, true, sinceTrigger))
	}
	return strings.Join(parts, "; ") + "."
}

func deadline(r *edtl.Requirement, interval time.Duration, since string) string {
	var grace int64
	if r.Semantics == edtl.Scan {
		grace = 1
	}
	delay := r.Delay.Node
	isFixed := len(delay.Args) == 1 && delay.Args[0].Op == formula.Literal && delay.Args[0].Int >= 0
	switch {
	case delay.Is(false):
		return "at some time, with no deadline"
	case delay.Is(true):
		return [...]string{"in that same scan", "in that scan or the next"}[grace]
	case delay.Op == formula.PassedScans && isFixed:
		return "within " + names.Count(delay.Args[0].Int, "scan") + [...]string{"", " plus one of grace"}[grace]
	case delay.Op == formula.Passed && isFixed:
		return "within " + iec.FormatTime(time.Duration(delay.Args[0].Int)) + [...]string{"", " plus one scan"}[grace] + inAll(r, interval)
	}
	return [...]string{"by", "by one scan after"}[grace] + " the first scan at which " + says(delay, true, since)
}

// inAll gives the whole time for a reaction, if the delay is a fixed time and differs from that.
func inAll(r *edtl.Requirement, interval time.Duration) string {
	if r.Delay.Op != formula.Passed || r.Delay.Args[0].Op != formula.Literal || interval == 0 {
		return ""
	}
	exact := *r
	exact.Tolerance = nil
	length := time.Duration(r.Delay.Args[0].Int)
	if all := wording.Limit(&exact, length, interval, 0); all != length {
		return " (" + iec.FormatTime(all) + " in all)"
	}
	return ""
}

// must words a demand. The verb is "be" for one scan, or "stay".
func must(n *formula.Node, verb, since string) string {
	on, inner := true, n
	for ; inner.Op == formula.Not; inner = inner.Args[0] {
		on = !on
	}
	if inner.Op == formula.Signal || inner.Op == formula.Bit {
		return subject(inner) + " must " + verb + " " + wording.Either(on, "on", "off")
	}
	if change := changeVerb(inner); change != "" && (verb == "be" || !on) {
		return subject(inner.Args[0]) + wording.Either(on, " must ", " must not ") + change
	}
	if text := relation(inner, on); text != "" {
		return subject(inner.Args[0]) + " must " + verb + " " + text + " " + subject(inner.Args[1])
	}
	if on {
		return "it must " + verb + " true that " + says(inner, true, since)
	}
	return "it must " + wording.Either(verb == "be", "not", "never") + " be that " + says(inner, true, since)
}

// says words n having a value, in the present tense. Its timers count from since.
func says(n *formula.Node, value bool, since string) string {
	is, has := wording.Either(value, " is ", " is not "), wording.Either(value, " has ", " has not ")
	switch n.Op {
	case formula.Not:
		return says(n.Args[0], !value, since)
	case formula.And, formula.Or, formula.Implies:
		return connective(n, value, since)
	case formula.Signal, formula.Bit:
		return subject(n) + " is " + wording.Either(value, "on", "off")
	case formula.Passed:
		return subject(n.Args[0]) + has + "passed since " + since
	case formula.PassedScans:
		count := subject(n.Args[0])
		return count + wording.Either(count == "1", " scan"+has, " scans"+wording.Either(value, " have ", " have not ")) + "passed since " + since
	case formula.OnDelay:
		length := " for " + subject(n.Args[1])
		if x := n.Args[0]; x.Op == formula.Signal {
			return subject(x) + has + "been on" + length
		} else if x.Op == formula.Not && x.Args[0].Op == formula.Signal {
			return subject(x.Args[0]) + has + "been off" + length
		}
		return "(" + says(n.Args[0], true, since) + ")" + has + "held" + length
	case formula.High, formula.Low:
		if n.Args[0].Op == formula.Signal {
			return subject(n.Args[0]) + is + wording.Either(n.Op == formula.High, "on", "off") + " in both this scan and the last"
		}
	case formula.Rise, formula.Fall:
		if n.Args[0].Op != formula.Signal {
			return "(" + says(n.Args[0], true, since) + ")" + wording.Either(value, " becomes ", " does not become ") + wording.Either(n.Op == formula.Rise, "true", "false")
		}
	}
	if n.IsSeenFromStart() {
		return "the trace" + has + "been seen from its start"
	}
	if verb := changeVerb(n); verb != "" {
		return subject(n.Args[0]) + wording.Either(value, " "+verb+"s", " does not "+verb)
	}
	if text := relation(n, value); text != "" {
		return subject(n.Args[0]) + " is " + text + " " + subject(n.Args[1])
	}
	return wording.Formula(n) + " is " + wording.Either(value, "true", "false") + wording.Either(formula.HasTimer(n), " (timed since "+since+")", "")
}

func joiner(n *formula.Node, value bool) string {
	switch n.Op {
	case formula.Not:
		return joiner(n.Args[0], !value)
	case formula.And, formula.Or, formula.Implies:
		return wording.Either((n.Op == formula.And) == value, " and ", " or ")
	}
	return ""
}

// connective puts parentheses wherever "and" meets "or".
func connective(n *formula.Node, value bool, since string) string {
	var sides []string
	for i, arg := range n.Args {
		argValue := value != (n.Op == formula.Implies && i == 0)
		text := says(arg, argValue, since)
		if inner := joiner(arg, argValue); inner != "" && inner != joiner(n, value) {
			text = "(" + text + ")"
		}
		if i == 0 || text != sides[0] {
			sides = append(sides, text)
		}
	}
	return strings.Join(sides, joiner(n, value))
}

func changeVerb(n *formula.Node) string {
	if len(n.Args) != 1 || n.Args[0].Op != formula.Signal && n.Args[0].Op != formula.Bit {
		return ""
	}
	return map[formula.Op]string{
		formula.Rise: "rise", formula.Fall: "fall", formula.Changes: "change", formula.Increases: "increase", formula.Decreases: "decrease",
	}[n.Op]
}

func relation(n *formula.Node, value bool) string {
	if len(n.Args) != 2 || n.Args[0].Type == formula.Bool || formula.HasTimer(n) {
		return ""
	}
	words := map[formula.Op][2]string{
		formula.Equal: {"equal to", "other than"}, formula.NotEqual: {"other than", "equal to"},
		formula.Less: {"below", "at least"}, formula.LessEqual: {"at most", "above"},
		formula.Greater: {"above", "at most"}, formula.GreaterEqual: {"at least", "below"},
	}[n.Op]
	return wording.Either(value, words[0], words[1])
}

func subject(n *formula.Node) string {
	switch {
	case n.Op == formula.Literal && n.Type == formula.Time:
		return iec.FormatTime(time.Duration(n.Int))
	case n.Op == formula.Bit:
		return fmt.Sprintf("bit %d of %s", n.Int, subject(n.Args[0]))
	case n.Op == formula.Previous:
		return "the previous " + subject(n.Args[0])
	}
	return wording.Formula(n)
}
