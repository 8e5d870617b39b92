package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
)

// The exit statuses that a Report can ask for.
const (
	StatusFine         = 0
	StatusViolated     = 1
	StatusInconclusive = 3
)

// DefaultMinSeen is the share of the time that a requirement must have seen to count as tested.
const DefaultMinSeen = 0.9

// Demands say how much testing must stand behind a verdict.
type Demands struct {
	// Strict makes a requirement fail that was not exercised, or was seen too little.
	Strict bool
	// MinSeen, if set, replaces DefaultMinSeen, and excuses the blind scans of a requirement that was seen that much.
	MinSeen *float64
}

func (d Demands) minSeen() float64 {
	if d.MinSeen == nil {
		return DefaultMinSeen
	}
	return *d.MinSeen
}

// standing is what a verdict comes to under the Demands. The later, the graver.
type standing int

const (
	passed standing = iota
	untested
	inconclusive
	unchecked // only of a trace, which could not be read
	failed
	part // only of a trace without a violation in a suite, which is judged as a whole
)

func (d Demands) standing(q Requirement) standing {
	isTested := q.Exercised && d.sawEnough(q)
	switch {
	case q.Verdict == monitor.Violated, d.Strict && !isTested:
		return failed
	case q.Verdict == monitor.Inconclusive && !d.excuses(q):
		return inconclusive
	case !isTested:
		return untested
	}
	return passed
}

func (d Demands) sawEnough(q Requirement) bool {
	const slack = 1e-12 // for the rounding of a share that is just enough
	return q.seen() == 1 || d.minSeen() < 1 && q.seen() >= d.minSeen()-slack
}

// excuses reports whether q is inconclusive only by blind scans that MinSeen allows.
func (d Demands) excuses(q Requirement) bool {
	return d.MinSeen != nil && q.Verdict == monitor.Inconclusive && q.BlindScans > 0 && q.Doubtful == 0 && d.sawEnough(q)
}

// seen is below 1 if a scan was blind, even one that took no time.
func (q Requirement) seen() float64 {
	if q.BlindScans > 0 {
		return min(q.Seen, math.Nextafter(1, 0))
	}
	return q.Seen
}

func (r *Report) worstStanding() (worst standing) {
	for _, q := range r.Requirements {
		worst = max(worst, r.standing(q))
	}
	return worst
}

// Status returns the exit status for r.
func (r *Report) Status() int { return r.worstStanding().status() }

func (s standing) status() int {
	return [...]int{passed: StatusFine, untested: StatusFine, inconclusive: StatusInconclusive, failed: StatusViolated}[s]
}

// remarks returns all the sentences on how far q's verdict can be trusted.
func (r *Report) remarks(q Requirement) []string {
	return nonEmpty(q.Remark, q.doubtfulRemark(), r.untestedRemark(q))
}

func nonEmpty(texts ...string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// untestedRemark says why q counts as not tested. The Remark of one that never triggered has said so.
func (r *Report) untestedRemark(q Requirement) string {
	var reasons []string
	switch {
	case q.Verdict == monitor.Violated, q.Verdict == monitor.Untriggered && r.sawEnough(q), q.Seen == 0 && q.Triggers == 0:
		return ""
	case !q.Exercised:
		reasons = append(reasons, "was not exercised, as "+q.whyNotExercised())
	}
	if !r.sawEnough(q) {
		asked := ", and --min-seen asks for " + strconv.FormatFloat(100*r.minSeen(), 'g', 12, 64) + "%"
		reasons = append(reasons, "was seen for only "+wording.Percent(q.seen())+" of the time"+wording.Either(r.Demands != Demands{}, asked, ""))
	}
	if len(reasons) == 0 {
		return ""
	}
	text := names.Printable(q.ID) + wording.Either(r.Strict, " fails under --strict: it ", " ") + reasons[0] + "."
	if len(reasons) > 1 {
		text += " It " + reasons[1] + "."
	}
	return text
}

func (q Requirement) whyNotExercised() string {
	switch invariant := q.Definition.Invariant; {
	case q.Triggers == 0:
		return "it was never triggered"
	case wording.IsSentence(q.Definition) && q.Definition.AsksForReaction():
		return "no response came while it was demanded, and none was overdue"
	case q.Definition.AsksForReaction() && !q.Pending && q.Dropped == 0 && !q.Definition.Release.Is(false):
		return "every obligation was released without a reaction"
	case q.Definition.AsksForReaction():
		return "no obligation got its reaction or missed its deadline"
	case invariant.Op != formula.Implies:
		return "no obligation came to be checked"
	case invariant.Args[1].Find(formula.Count) != nil && q.Definition.Source == "": // it can stay open for ever
		return "its premise never held while its COUNT was known"
	case invariant.Args[1].Find(formula.Count) != nil && !wording.IsSentence(q.Definition):
		return "its condition never held while the past that it needs was known"
	case q.Definition.Source != "": // its author never saw the formulas
		return "its condition never held"
	default:
		return "its premise " + wording.Formula(invariant.Args[0]) + " never held while it applied"
	}
}
