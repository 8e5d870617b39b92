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

var randomFiles = flag.Int("files", 400, "how many random files to compare with the brute force search")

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
	switch g.IntN(5) {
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
		g.longest = 7
	}
	text := "INTERVAL := T#10ms; VAR_INPUT a, b : BOOL; n : INT; END_VAR VAR_OUTPUT x, y : BOOL; m : INT; END_VAR\n"
	for k := range 2 + g.IntN(3) {
		text += fmt.Sprintf("REQ R%d %s END_REQ\n", k, g.requirement())
	}
	return text
}

// bruteFindings tries every set of requirements. It gives up on a file with too many states.
func bruteFindings(spec *edtl.Spec) (findings []string, ok bool) {
	var conflicts []int
	for set := 1; set < 1<<len(spec.Requirements); set++ { // each comes after its subsets
		if slices.ContainsFunc(conflicts, func(part int) bool { return set&part == part }) {
			continue
		}
		var members []edtl.Requirement
		var ids []string
		for k, r := range spec.Requirements {
			if set>>k&1 == 1 {
				members, ids = append(members, r), append(ids, r.ID)
			}
		}
		switch answer := newBrute(members, spec.Interval).search(20_000); {
		case answer.tooLarge:
			return nil, false
		case answer.conflict:
			conflicts, findings = append(conflicts, set), append(findings, "conflict "+strings.Join(ids, " "))
		case len(ids) == 1 && !answer.triggers:
			findings = append(findings, "never-triggers "+ids[0])
		case len(ids) == 1 && !answer.fails:
			findings = append(findings, "never-fails "+ids[0])
		}
	}
	slices.Sort(findings)
	return findings, true
}

func TestAgreesWithBruteForce(t *testing.T) {
	var compared, undecided, withConflict int
	sizes, kinds := map[int]int{}, map[finding.Kind]int{}
	for seed := range uint64(*randomFiles) {
		text := randomFile(seed)
		spec := parse(t, text)
		want, ok := bruteFindings(spec)
		if !ok {
			continue
		}
		result := analyzeSpec(t, spec, Options{})
		result.Findings = slices.DeleteFunc(result.Findings, func(f finding.Finding) bool { return f.Kind == finding.ZeroTimeCycle })
		got := summary(result)
		slices.Sort(got)
		if len(result.Undecided) > 0 {
			// Only the limits are an excuse. A run that the monitor rejects is a fault.
			if strings.Contains(fmt.Sprint(result.Undecided), "monitor") {
				t.Fatalf("seed %d: %v in\n%s", seed, result.Undecided, text)
			}
			undecided++
			t.Logf("seed %d: %v", seed, result.Undecided)
			continue
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: found %q, but brute force finds %q in\n%s", seed, got, want, text)
		}
		compared++
		withConflict += bit(len(got) > 0 && strings.HasPrefix(got[0], "conflict"))
		for _, f := range result.Findings {
			kinds[f.Kind]++
			sizes[len(f.Requirements)] += bit(f.Kind == finding.Conflict)
		}
	}
	t.Logf("%d compared, %d undecided, %d with a conflict; conflicts by size %v; %v", compared, undecided, withConflict, sizes, kinds)
	if compared < *randomFiles*2/3 || undecided > compared/100 || withConflict < compared/4 || withConflict > compared*3/4 ||
		sizes[1] == 0 || sizes[2] == 0 || sizes[3] == 0 || len(kinds) < 3 {
		t.Error("the random files are not varied enough, or too few were compared")
	}
}
