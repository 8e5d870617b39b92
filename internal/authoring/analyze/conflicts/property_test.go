package conflicts

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

var randomFiles = flag.Int("files", 200, "how many random files to compare with the brute force search")

// author writes small random requirements.
type author struct {
	*rand.Rand
	inputs, outputs []string // Boolean formulas of one signal
	longest         int      // timer, in scans
}

func (g author) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g author) output() string { return g.pick("", "NOT ") + g.pick(g.outputs...) }

func (g author) signal() string {
	return g.pick(g.output(), g.pick("", "NOT ")+g.pick(g.inputs...))
}

func (g author) time() string { return fmt.Sprintf("%dms", 5*g.IntN(2*g.longest+1)) }

func (g author) timer() string {
	return g.pick("passed("+g.time()+")", fmt.Sprintf("passed(%d scans)", g.IntN(g.longest+1)))
}

func (g author) event() string {
	return g.pick("RE", "RE", "FE", "HIGH", "LOW", "PREV", "changes") + "(" + g.signal() + ")"
}

func (g author) condition(depth int) string {
	if depth == 0 {
		return g.pick(g.signal(), g.signal(), g.signal(), g.event(), g.event(), g.timer(), "TON("+g.signal()+", "+g.time()+")")
	}
	a, b := g.condition(depth-1), g.condition(depth-1)
	return g.pick(a, a, a, a, "NOT "+a, "("+a+" AND "+b+")", "("+a+" OR "+b+")", "("+a+" XOR "+b+")", g.pick("RE", "PREV")+"("+a+")")
}

func (g author) requirement() string {
	wish := g.pick(g.output(), g.output(), g.output()+" OR "+g.output(), g.output()+" OR "+g.condition(0), g.output()+" AND "+g.output())
	maybe := func(attribute, value string) string { return g.pick("", attribute+" := "+value+"; ") }
	text := "TRIGGER := " + g.pick(g.event(), g.condition(1)) + "; " + maybe("RELEASE", g.condition(1)) + g.pick("", "", "SEMANTICS := LTL; ")
	switch g.IntN(9) {
	case 6, 7:
		return "TRIGGER := " + g.pick(g.inputs...) + "; " + maybe("RELEASE", g.pick(g.outputs...)) + "FINAL := TRUE; INVARIANT := " + g.output() + g.pick("", " OR "+g.output()) + ";"
	case 8: // a window
		response, opens := g.pick(g.outputs...), fmt.Sprintf("passed(%d scans)", 2+g.IntN(2))
		return "TRIGGER := RE(" + g.signal() + "); DELAY := " + opens + "; REACTION := " + opens + " AND " + response + "; INVARIANT := " + opens + " OR NOT " + response + ";"
	case 5:
		state := g.pick(g.signal(), g.condition(0))
		return "TRIGGER := " + state + "; RELEASE := NOT (" + state + "); FINAL := " + g.timer() + "; DELAY := " + g.pick("TRUE", g.timer()) + "; " +
			maybe("INVARIANT", g.output()+" OR "+g.condition(0)) + "REACTION := " + wish + ";"
	case 0:
		return text + "FINAL := TRUE; INVARIANT := " + wish + ";"
	case 1:
		return text + "FINAL := " + g.pick(g.timer(), g.condition(1)) + "; INVARIANT := " + wish + ";"
	case 2:
		return text + "DELAY := " + g.pick(g.timer(), g.timer(), "TRUE") + "; REACTION := " + wish + ";"
	case 3:
		return text + "FINAL := " + g.timer() + "; DELAY := " + g.timer() + "; REACTION := " + wish + ";"
	}
	return text + maybe("FINAL", g.condition(1)) + maybe("DELAY", g.condition(1)) + maybe("INVARIANT", g.output()+" OR "+g.condition(1)) + "REACTION := " + wish + ";"
}

// assumption asks only something of the inputs, and leaves the plant a scan to answer an output.
func (g author) assumption() string {
	input := func() string { return g.pick("", "NOT ") + g.pick(g.inputs...) }
	switch g.IntN(5) {
	case 4:
		return "TRIGGER := PREV(" + g.output() + "); DELAY := TRUE; REACTION := RE(" + input() + ") AND passed(1 scans);"
	case 0:
		return "INVARIANT := " + g.pick(input()+" OR "+input(), "NOT TON("+input()+", "+g.time()+")", input()+" OR PREV("+input()+")") + ";"
	case 1:
		return "TRIGGER := RE(" + g.pick(g.inputs...) + "); FINAL := " + g.timer() + "; INVARIANT := " + input() + ";"
	}
	return "TRIGGER := " + g.pick(g.event(), g.signal()) + "; " + g.pick("", "RELEASE := "+g.signal()+"; ") + "DELAY := " + g.timer() + "; REACTION := " + input() + ";"
}

func randomFile(seed uint64) string {
	g := author{Rand: rand.New(rand.NewPCG(seed, 8)), inputs: []string{"a"}, outputs: []string{"x"}, longest: 3}
	switch g.IntN(8) {
	case 0:
		g.inputs = []string{"a", "b"}
	case 1:
		g.inputs, g.longest = []string{"(n < 1)", "(n = 1)", "changes(n)"}, 2
	case 2:
		g.outputs, g.longest = []string{"(1 >= m)", "(m <> 1)", "(m = PREV(m))"}, 2
	case 3, 4, 5:
		g.outputs = []string{"x", "y"}
	case 7:
		g.inputs, g.outputs, g.longest = []string{"(n = 1)", "(n <> 1)"}, []string{"(m = n)", "(m <> PREV(n))", "(m = 1)"}, 1
	case 6:
		g.longest = 7 // long enough for a game to leap
	}
	text := "INTERVAL := T#10ms; VAR_INPUT a, b : BOOL; n : INT; END_VAR VAR_OUTPUT x, y : BOOL; m : INT; END_VAR\n"
	for k := range 2 + g.IntN(3) {
		text += fmt.Sprintf("REQ R%d %s END_REQ\n", k, g.requirement())
	}
	for k := range g.IntN(3) {
		text += fmt.Sprintf("REQ P%d %s END_REQ\n", k, g.assumption())
	}
	return text
}

// judge answers questions about one file by brute force. Its assumptions are the requirements whose id starts with P.
type judge struct {
	*edtl.Spec
	duties, assumed []edtl.Requirement
	tooLarge        bool
}

func newJudge(spec *edtl.Spec) *judge {
	first := len(spec.Requirements)
	for spec.Requirements[first-1].ID[0] == 'P' {
		first--
	}
	return &judge{Spec: spec, duties: spec.Requirements[:first], assumed: slices.Clone(spec.Requirements[first:])}
}

func (j *judge) graph(duties, given []edtl.Requirement) bruteGraph {
	if !j.tooLarge {
		if g := newBrute(duties, given, j.Interval).explore(4_000); g != nil {
			return g
		}
	}
	j.tooLarge = true
	return bruteGraph{nil}
}

func (j *judge) named(ids []string) []edtl.Requirement {
	return slices.DeleteFunc(slices.Clone(j.Requirements), func(r edtl.Requirement) bool { return !slices.Contains(ids, r.ID) })
}

func (j *judge) plantCanMeet(assumed []edtl.Requirement) bool {
	var signals []string
	for _, r := range assumed {
		signals = append(signals, r.Mentions()...)
	}
	given := slices.DeleteFunc(slices.Clone(j.duties), func(r edtl.Requirement) bool { return !includes(signals, r.Mentions()) })
	return j.graph(assumed, given).canMeet(thePlant)
}

// checkAssumptions drops those that the result calls impossible. It returns how the result is wrong about them, or "".
func (j *judge) checkAssumptions(result *finding.Result) string {
	for _, f := range slices.Concat(result.Findings, result.Notes) {
		if f.Kind != finding.Impossible && (f.Kind != finding.Conflict || f.Requirements[0][0] != 'P') {
			continue
		}
		set := j.named(f.Requirements)
		if j.graph(set, nil).canMeet(bothTogether) != (f.Kind == finding.Impossible) || f.Kind == finding.Impossible && j.plantCanMeet(set) {
			return fmt.Sprint("wrong: ", f.Kind, f.Requirements)
		}
		j.assumed = without(j.assumed, set)
	}
	if !j.plantCanMeet(j.assumed) {
		return "an assumption is used that the plant cannot meet"
	}
	return ""
}

// checkEscapes returns a note about an escape that is not true, or "".
func (j *judge) checkEscapes(result *finding.Result) string {
	for _, f := range result.Notes {
		if f.Kind != finding.Escape || f.Witness == nil {
			continue
		}
		_, exit, _ := strings.Cut(f.Message, "raising ")
		off, set := *staysOff(&domain{Signal: edtl.Signal{Name: exit[:1]}}), j.named(f.Requirements)
		if j.graph(set, j.assumed).hasConflict(false, false) || !j.graph(append(set, off), append(slices.Clone(j.assumed), off)).hasConflict(false, false) {
			return "wrong: " + f.Message
		}
	}
	return ""
}

// findings tries every set of duties, and gives a conflict as its class.
func (j *judge) findings() (findings []string) {
	var conflicts, needTwo []int
	for set := 1; set < 1<<len(j.duties); set++ { // each comes after its subsets
		isPart := func(part int) bool { return set&part == part }
		if slices.ContainsFunc(conflicts, isPart) {
			continue
		}
		var ids []string
		for k, r := range j.duties {
			if set>>k&1 == 1 {
				ids = append(ids, r.ID)
			}
		}
		hasSuchPart := slices.ContainsFunc(needTwo, isPart)
		g, class := j.graph(j.named(ids), j.assumed), finding.Unavoidable
		switch {
		case !g.hasConflict(hasSuchPart, hasSuchPart):
			continue
		case !g.hasConflict(true, false):
			needTwo, findings = append(needTwo, set), append(findings, "second-trigger "+strings.Join(ids, " "))
			continue
		case g.canMeet(thePLC):
			class = finding.Avoidable
		}
		conflicts, findings = append(conflicts, set), append(findings, string(class)+" "+strings.Join(ids, " "))
	}
	for k, r := range j.Requirements {
		switch g := j.graph(j.Requirements[k:k+1], nil); {
		case !g.has(func(s bruteScan) bool { return s.triggered }):
			findings = append(findings, "never-triggers "+r.ID)
		case !g.has(func(s bruteScan) bool { return s.failed }):
			findings = append(findings, "never-fails "+r.ID)
		}
	}
	slices.Sort(findings)
	return findings
}

func TestAgreesWithBruteForce(t *testing.T) {
	var compared, undecided int
	seen := map[string]int{}
	for seed := range uint64(*randomFiles) {
		text := randomFile(seed)
		spec := parse(t, text)
		j := newJudge(spec)
		if j.graph(j.duties, j.assumed); j.tooLarge {
			continue
		}
		result := analyzeSpec(t, spec, Options{})
		if report := fmt.Sprint(result); len(result.Undecided) > 0 || strings.Contains(report, "not known") || strings.Contains(report, "not proved") {
			// Only the limits are an excuse. A run that the monitor rejects is a fault.
			if strings.Contains(report, "monitor") {
				t.Fatalf("seed %d: %s in\n%s", seed, report, text)
			}
			undecided++
			t.Logf("seed %d: %s", seed, details(result))
			continue
		}
		wrong, want := j.checkAssumptions(result)+j.checkEscapes(result), j.findings()
		if j.tooLarge {
			continue
		}
		var got []string
		for _, f := range result.Findings {
			if f.Kind != finding.ZeroTimeCycle && (f.Kind != finding.Conflict || f.Requirements[0][0] != 'P') {
				got = append(got, details(&finding.Result{Findings: []finding.Finding{f}}))
			}
			seen[fmt.Sprint(f.Kind, " of ", min(len(f.Requirements), 3))]++
			seen[string(f.Class)]++
		}
		if slices.Sort(got); wrong != "" || !slices.Equal(got, want) {
			t.Fatalf("seed %d: found %q, but brute force finds %q %s in\n%s", seed, got, want, wrong, text)
		}
		compared++
		for _, f := range result.Notes {
			seen[string(f.Kind)]++
		}
		seen["excused"] += strings.Count(fmt.Sprint(result.Assumptions), "never breaks")
	}
	t.Logf("%d compared, %d undecided; %v", compared, undecided, seen)
	if compared < *randomFiles/3 || undecided > compared/50 {
		t.Error("too few files were compared")
	}
	for _, what := range []string{"conflict of 1", "conflict of 2", "conflict of 3", "never-triggers of 1", "never-fails of 1",
		"unavoidable", "avoidable", "second-trigger", "impossible-assumption", "excused"} {
		if seen[what] == 0 {
			t.Errorf("no random file has the case %q", what)
		}
	}
}
