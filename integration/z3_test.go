//go:build integration

package integration

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/eventbtest"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/internal/lang/eventb/proof"
)

var z3Formulas = flag.Int("z3-formulas", 60, "how many random formulas z3 and the evaluator compare")

func checkedModel(t *testing.T, text string) *eventb.Project {
	t.Helper()
	p := &eventb.Project{}
	if err := p.Parse("model.eventb", text); err != nil {
		t.Fatal(err)
	}
	if err := p.Check(); err != nil {
		t.Fatal(err)
	}
	return p
}

func proveWithZ3(t *testing.T, p *eventb.Project, o proof.Options) *proof.Report {
	t.Helper()
	var err error
	if o.Z3, err = exec.LookPath("z3"); err != nil {
		t.Fatal(err)
	}
	o.Dir, o.Limit = t.TempDir(), time.Minute
	report, err := proof.Prove(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestZ3ProvesTheExamplesAndNeedsEachGuard(t *testing.T) {
	t.Parallel()
	examples, _ := filepath.Glob("../examples/rovers/*.patterns")
	if len(examples) < 4 {
		t.Fatalf("the examples are %q", examples)
	}
	for _, patterns := range examples {
		t.Run(filepath.Base(patterns), func(t *testing.T) {
			t.Parallel()
			machine, sizes := "../examples/rovers/rovers.eventb", []string{"ROBOT=2"} // two are enough to miss a guard, and quicker
			if strings.Contains(patterns, "gate") {
				machine, sizes = "../examples/rovers/gate.eventb", nil
			}
			var report strings.Builder
			refine := exec.CommandContext(t.Context(), buildPlcmon(t), "refine", machine, patterns, "--obligations", t.TempDir(), "--timeout", "1m")
			refine.Stderr = &report
			model, err := refine.Output()
			if err != nil || !regexp.MustCompile(`: [1-9]\d+ proved, 0 refuted, 0 undecided`).MatchString(report.String()) {
				t.Fatalf("%v\n%s", err, &report)
			}
			p, removed := checkedModel(t, string(model)), 0
			for _, m := range p.Machines[1:] {
				for _, e := range m.Events {
					guards := e.Guards
					for i, guard := range guards {
						// r ∈ ROBOT only gives r its type: it holds for each value, so no obligation can need it.
						if f := guard.Formula; f.Op == eventb.In && f.Args[1].Equal(f.Args[0].Type) {
							continue
						}
						e.Guards = slices.Delete(slices.Clone(guards), i, i+1)
						report := proveWithZ3(t, p, proof.Options{Only: m.Name + "/" + e.Name + "/", Sizes: sizes})
						if removed++; report.Count(proof.Refuted) == 0 || report.Count(proof.Undecided) > 0 {
							t.Errorf("without %s of %s:\n%s", guard.Label, e.Name, report)
						}
						confirmCounterexamples(t, p, m, e, report)
					}
					e.Guards = guards
				}
			}
			if removed < 2 {
				t.Errorf("only %d guards were removed", removed)
			}
		})
	}
}

// confirmCounterexamples reads each counterexample of an event as Event-B, and evaluates the model in it.
func confirmCounterexamples(t *testing.T, p *eventb.Project, m *eventb.Machine, e *eventb.Event, report *proof.Report) {
	t.Helper()
	whole, carriers := p.Whole(m, e), eventbtest.State{}
	known := slices.Clone(whole.Parameters)
	for set, size := range report.Sizes {
		carriers[set] = eventbtest.Carrier(set, size)
		for _, member := range carriers[set].Items {
			carriers[member.Text] = member
			known = append(known, &eventb.Formula{Op: eventb.Name, Name: member.Text, Type: eventb.Named(set)})
		}
	}
	var assumed []eventb.Clause
	for _, c := range p.Contexts {
		assumed = append(assumed, c.Axioms...)
	}
	for _, above := range p.Machines[:slices.Index(p.Machines, m)+1] {
		assumed = append(assumed, above.Invariants...)
	}
	for _, r := range report.Results {
		if r.Verdict != proof.Refuted {
			continue
		}
		before, after := maps.Clone(carriers), eventbtest.State{}
		for _, line := range r.Counterexample {
			f, err := eventb.ParseFormula(eventb.Position{}, strings.Replace(line, "'", "", 1))
			if err == nil {
				f, err = p.Typed(m, f, known...)
			}
			if err != nil {
				t.Fatal(line, err)
			}
			state := before
			if strings.Contains(line, "'") {
				state = after
			}
			state[f.Args[0].Name], _ = carriers.Eval(f.Args[1])
		}
		if !falsifies(t, p, m, whole, r.Name, assumed, before, after) {
			t.Errorf("%s is not refuted by %q", r.Name, r.Counterexample)
		}
	}
}

// falsifies tells whether the hypotheses of an obligation hold in a state, and its goal does not.
func falsifies(t *testing.T, p *eventb.Project, m *eventb.Machine, e *eventb.Event, name string, assumed []eventb.Clause, state, after eventbtest.State) bool {
	t.Helper()
	parts := strings.Split(name, "/")
	label, kind := parts[1], parts[2]
	fails := func(c eventb.Clause) bool { v, err := state.Eval(c.Formula); return err != nil || v.Int == 0 }
	undefined := func(f *eventb.Formula) bool { _, err := state.Eval(f); return err != nil }
	if slices.ContainsFunc(assumed, fails) {
		return false
	}
	for _, guard := range e.Guards {
		if kind == "WD" && guard.Label == label {
			return undefined(guard.Formula)
		} else if fails(guard) {
			return false
		}
	}
	var goals []eventb.Clause
	switch kind {
	case "WD":
		return slices.ContainsFunc(e.Actions, func(a eventb.Action) bool { return a.Label == label && undefined(a.Values[0]) })
	case "GRD":
		goals = p.Whole(p.Machine(m.Refines), p.Abstract(m, e)[0]).Guards
	case "PAT":
		claims, _ := pattern.Claims(p, m)
		for _, c := range claims {
			if c.Event == e.Name {
				goals = append(goals, eventb.Clause{Label: c.Label, Formula: c.Formula})
			}
		}
	case "INV":
		for _, a := range e.Actions {
			if v, err := state.Eval(a.Values[0]); err != nil || !v.Equal(after[a.Targets[0].Name]) {
				return false
			}
		}
		maps.Copy(state, after)
		goals = m.Invariants
	}
	return slices.ContainsFunc(goals, func(c eventb.Clause) bool { return c.Label == label && fails(c) })
}

func TestZ3DecidesEachKindOfObligation(t *testing.T) {
	t.Parallel()
	const kinds = "../internal/lang/eventb/proof/testdata/kinds"
	model, _ := os.ReadFile(kinds + ".eventb")
	want, _ := os.ReadFile(kinds + ".txt")
	report, got := proveWithZ3(t, checkedModel(t, string(model)), proof.Options{}), ""
	for _, r := range report.Results {
		got += fmt.Sprintf("%s %s/%s\n", r.Verdict, r.Component, r.Name)
	}
	if got != string(want) {
		t.Errorf("the verdicts are not those of %s.txt:\n%s", kinds, report)
	}
}

func TestZ3FindsTheSizeThatMakesRoom(t *testing.T) {
	t.Parallel()
	p := checkedModel(t, `context C sets ROBOT ZONE end machine M sees C variables at invariants @at at ∈ ROBOT ↣ ZONE events
		event INITIALISATION then @a at :∈ ROBOT ↣ ZONE end
		event move any r z where @r r ∈ ROBOT @z z ∉ ran(at) then @a at(r) ≔ z end end`)
	report := proveWithZ3(t, p, proof.Options{Only: "M/move/"})
	if report.Count(proof.Proved) > 0 || !strings.Contains(report.String(), "can never occur with 3 members in ZONE; add --size ZONE=4") {
		t.Error(report)
	}
	if report := proveWithZ3(t, p, proof.Options{Only: "M/move/", Sizes: []string{"ZONE=4"}}); report.Count(proof.Proved) != len(report.Results) {
		t.Error(report)
	}
}

// The evaluator lists all sets, so the random formulas below leave these out.
func TestZ3DecidesFormulasOnSetsThatHaveNoList(t *testing.T) {
	t.Parallel()
	follows := map[string]bool{
		"finite(s ∩ (0 ‥ n))": true, "¬finite(ℕ)": true,
		"6 ∈ {x · x > 2 ∣ 2 ∗ x}": true, "4 ∈ {x · x > 2 ∣ 2 ∗ x}": false,
		"card(r) ≤ 4": true, "card(r) ≤ 3": false,
		"∀x · x ∈ s ⇒ x ≥ 0": true, "∀x · x ∈ s ⇒ x > 0": false,
		"min(n ‥ n + 2) = n": true, "max(n ‥ n + 2) = n": false,
	}
	formulas := slices.Sorted(maps.Keys(follows))
	text := "context C constants n s r axioms @a n ∈ ℕ ∧ s ⊆ ℕ ∧ r ∈ 1‥2 ↔ 1‥2 end machine M sees C variables v invariants @v v = TRUE events\n"
	for i, f := range formulas {
		text += fmt.Sprintf("event e%d then @a v ≔ bool(%s) end\n", i, f)
	}
	report := proveWithZ3(t, checkedModel(t, text+"end"), proof.Options{Only: "M/e"})
	for i, f := range formulas {
		want := map[bool]proof.Verdict{true: proof.Proved, false: proof.Refuted}[follows[f]]
		if !slices.ContainsFunc(report.Results, func(r proof.Result) bool { return r.Name == fmt.Sprintf("e%d/v/INV", i) && r.Verdict == want }) {
			t.Errorf("%s, in e%d, is not %s:\n%s", f, i, want, report)
		}
	}
}

// randomGrammar has the forms of predicates, members, sets, relations, numbers, sets of numbers, functions into numbers, and sets of sets.
// The first form of each has no parts. The evaluator tries few numbers, so numbers bound each number that a quantifier binds.
var randomGrammar = map[string][]string{
	"P": {"flag = TRUE", "¬%P", "%P ∧ %P", "%P ∨ %P", "%P ⇒ %P", "%P ⇔ %P", "%E = %E", "%E ∈ %S", "%E ∉ %S", "%S ⊆ %S", "%S ⊂ %S", "%S ⊄ %S", "%S ⊈ %S", "%R = %R", "%R ⊆ %R",
		"%N < %N", "%N ≤ %N", "%N > %N", "%N ≥ %N", "%N = %N", "%N ≠ %N", "%N ∈ %I", "%I = %I", "%I ⊆ %I", "%F = %F", "%N ∈ ℕ", "%I ⊆ ℕ1", "%S ∈ %Q", "%Q = %Q", "finite(%I)",
		"%E ↦ %E ∈ %R", "∀x · x ∈ S ∧ x ∈ %S ⇒ %P", "∃x · x ∈ S ∧ %P", "∀n · n ∈ 0‥2 ⇒ %P", "∃n · n ∈ 1‥3 ∧ %P", "∃A · A ⊆ S ∧ A ⊆ %S ∧ %P", "partition(%S, %S, %S)", "%S ∈ ℙ1(%S)",
		"%R ∈ %S ↔ %S", "%R ∈ %S ⇸ %S", "%R ∈ %S → %S", "%R ∈ %S ⤔ %S", "%R ∈ %S ↣ %S", "%R ∈ %S ⤀ %S", "%R ∈ %S ↠ %S", "%R ∈ %S ⤖ %S",
		"%R ∈ %S <<-> %S", "%R ∈ %S <->> %S", "%R ∈ %S <<->> %S", "%F ∈ %S ⇸ ℕ", "%F ∈ S ⤔ ℤ", "%E ↦ (%E ↦ %E) ∈ %R ⊗ %R", "%E ↦ %E ↦ (%E ↦ %E) ∈ %R ∥ %R"},
	"E": {"x", "y", "S1", "f(%E)", "%R(%E)", "prj1(%E ↦ %N)", "prj2(%E ↦ %E)"},
	"S": {"A", "S", "∅ ⦂ ℙ(S)", "{%E}", "{%E, %E}", "%S ∪ %S", "%S ∩ %S", "%S ∖ %S", "dom(%R)", "ran(%R)", "%R[%S]", "dom(%F)", "%F∼[%I]", "{x · x ∈ S ∧ %P ∣ %E}",
		"union(%Q)", "inter(%Q)", "⋃x · x ∈ S ∧ x ∈ %S ∣ %S", "⋂x · x ∈ S ∧ x ∈ %S ∣ %S", "g(%E)"},
	"R": {"r", "f", "%S × %S", "%R∼", "%S ◁ %R", "%S ⩤ %R", "%R ▷ %S", "%R ⩥ %S", "%R <+ %R", "%R ; %R", "%R ∘ %R", "%R ∪ %R", "%R ∩ id", "%S ◁ id", "{%E ↦ %E}", "λx · x ∈ S ∧ x ∈ %S ∣ %E", "%F ; %F∼"},
	"N": {"n", "m", "0", "2", "−%N", "%N + %N", "%N − %N", "%N ∗ 2", "%N ÷ 2", "%N ÷ (−2)", "7 ÷ %N", "%N mod 3", "5 mod %N", "%N ^ 2", "card(%S)", "card(%R)", "card(%I)", "card(%Q)",
		"card(%N ‥ %N)", "max(%N ‥ %N)", "min(%I)", "max(%I)", "%F(%E)", "succ(%N)", "pred(%N)"},
	"I": {"I", "−1 ‥ 2", "{%N, %N}", "%I ∪ %I", "%I ∖ %I", "(%N ‥ %N) ∩ %I", "ran(%F)", "%F[%S]", "{n · n ∈ 0‥2 ∧ %P ∣ %N}"},
	"F": {"w", "%F <+ {%E ↦ %N}", "%S ⩤ %F", "%F ▷ %I", "%R ; %F", "%S × %I", "λx · x ∈ S ∧ x ∈ %S ∣ %N"},
	"Q": {"ran(g)", "ℙ(%S)", "ℙ1(%S)", "{%S, %S}", "%Q ∖ %Q", "{A · A ⊆ S ∧ %P ∣ A}"},
}

var grammarPart = regexp.MustCompile(`%.`)

func randomFormula(random *rand.Rand, kind string, depth int) string {
	forms := randomGrammar[kind]
	if depth == 0 || depth < 3 && random.IntN(4) == 0 {
		return forms[0]
	}
	return grammarPart.ReplaceAllStringFunc(forms[random.IntN(len(forms))], func(part string) string {
		return "(" + randomFormula(random, part[1:], depth-1) + ")"
	})
}

// Each event assigns a formula's truth to a variable that must be TRUE: its INV is proved if the formula is true, and its WD if that is defined.
func TestZ3AgreesWithEvaluation(t *testing.T) {
	t.Parallel()
	constants := [][3]string{
		{"x", "S", "S2"}, {"y", "S", "S3"}, {"flag", "BOOL", "TRUE"}, {"n", "ℤ", "−3"}, {"m", "ℤ", "5"}, {"A", "ℙ(S)", "{S1, S2}"}, {"I", "ℙ(−2 ‥ 4)", "{−2, 1, 4}"},
		{"r", "S ↔ S", "{S1 ↦ S2, S2 ↦ S3, S2 ↦ S1}"}, {"f", "S → S", "{S1 ↦ S3, S2 ↦ S1, S3 ↦ S2}"},
		{"w", "S ⇸ ℤ", "{S1 ↦ 4, S2 ↦ −1}"}, {"g", "S → ℙ(S)", "{S1 ↦ {S2}, S2 ↦ S, S3 ↦ {S2, S3}}"},
	}
	const batch = 60
	for seed := range *z3Formulas / batch {
		// Written as value = name, a constant stays unknown until z3 solves for it. Written as name = value, it is folded.
		random, names, axioms := rand.New(rand.NewPCG(uint64(seed), 1)), "", ""
		for _, c := range constants {
			names += " " + c[0]
			axioms += fmt.Sprintf([]string{"@%[1]s %[1]s ∈ %[2]s ∧ %[3]s = %[1]s\n", "@%[1]s %[1]s ∈ %[2]s ∧ %[1]s = %[3]s\n"}[random.IntN(4)/3], c[0], c[1], c[2])
		}
		text := "context C sets S constants S1 S2 S3" + names + " axioms\n@S partition(S, {S1}, {S2}, {S3})\n" + axioms + "end\n" +
			"machine M sees C variables v invariants @v v = TRUE events\n"
		for i := range batch {
			text += fmt.Sprintf("event e%d then @a v ≔ bool(%s) end\n", i, randomFormula(random, "P", 3))
		}
		p := checkedModel(t, text+"end\n")
		state := eventbtest.State{"S": eventbtest.Carrier("S", 3)}
		for _, member := range state["S"].Items {
			state[member.Text] = member
		}
		for i, axiom := range p.Contexts[0].Axioms[1:] {
			sides := axiom.Formula.Args[1].Args
			state[constants[i][0]], _ = state.Eval(sides[slices.IndexFunc(sides, func(f *eventb.Formula) bool { return f.Name != constants[i][0] })])
		}
		results := map[string]proof.Result{}
		for _, r := range proveWithZ3(t, p, proof.Options{}).Results {
			results[r.Name] = r
		}
		outcomes := map[string]int{}
		for _, e := range p.Machines[0].Events {
			f, wd, inv := e.Actions[0].Values[0], results[e.Name+"/a/WD"], results[e.Name+"/v/INV"]
			v, undefined := state.Eval(f)
			if outcomes[v.Text]++; undefined != nil && wd.Verdict != proof.Refuted ||
				undefined == nil && (wd.Name != "" && wd.Verdict != proof.Proved || inv.Verdict != []proof.Verdict{proof.Refuted, proof.Proved}[v.Int]) {
				t.Errorf("seed %d: %s is %s (%v), but WD is %s and INV is %s: %.200s %.200s", seed, f.Text(), v, undefined, wd.Verdict, inv.Verdict, wd.Reason, inv.Reason)
			}
		}
		if outcomes["TRUE"] < batch/10 || outcomes["FALSE"] < batch/10 || outcomes[""] == 0 {
			t.Errorf("seed %d: the formulas are too much alike: %v", seed, outcomes)
		}
	}
}
