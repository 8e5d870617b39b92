package pattern

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

const doors = `
context C constants t axioms @t t ∈ ℕ1 end
machine M sees C variables n open invariants @n n ∈ ℕ @open open ∈ BOOL
events
  event INITIALISATION then @a n ≔ 0 @b open ≔ FALSE end
  event e1 then @a open ≔ TRUE end
  event e2 any k where @k k ∈ ℕ then @a n ≔ k @b open ≔ FALSE end
  event authorization then @a open :∈ BOOL end
end`

// agents is the paper's M0, with more events in place of %s.
const agents = `
context C sets Agent R constants init home axioms @i init ∈ R ⇸ Agent @h home ∈ Agent → R end
machine M sees C variables s_rsc p_rsc on
invariants @r1 s_rsc ∈ Agent ⇸ R @r2 p_rsc ∈ Agent ↔ R @on on ∈ BOOL
events
  event INITIALISATION then @s s_rsc ≔ ∅ @p p_rsc ≔ ∅ @o on ≔ TRUE end
  %s
end`

const (
	ev      = `event ev any a where @g a ∉ dom(s_rsc) ∧ on = TRUE then @s s_rsc(a) ≔ home(a) @p p_rsc ≔ p_rsc ∪ ({a} × dom(init)) end `
	single  = "for a : Agent @E exclusion on single R given by s_rsc (using new mapper booked) "
	granted = "granted by new event grant for event ev (using new status ready) "
	release = "released by new event release"
)

func read(t testing.TB, text string) *eventb.Project {
	t.Helper()
	p := &eventb.Project{}
	err := p.Parse("m.eventb", text)
	if err == nil {
		err = p.Check()
	}
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return p
}

// refine returns the project as it is after printing and reading again.
func refine(t testing.TB, model, patterns string) (*eventb.Project, error) {
	t.Helper()
	p, f := read(t, model), Parse("p", patterns)
	if len(f.Faults) > 0 {
		return nil, eventb.Errorf(f.Faults[0].Pos, "%s", f.Faults[0].Message)
	}
	if _, err := Refine(p, p.Machines[len(p.Machines)-1], f.Patterns); err != nil {
		return nil, err
	}
	return read(t, p.String()), nil
}

func last(t *testing.T, model, patterns string) (*eventb.Project, *eventb.Machine) {
	t.Helper()
	p, err := refine(t, model, patterns)
	if err != nil {
		t.Fatal(err)
	}
	return p, p.Machines[len(p.Machines)-1]
}

func example(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../../../examples/rovers/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestThePapersRefinements(t *testing.T) {
	for _, c := range []struct{ name, model, patterns, want string }{
		{"precedence", doors, "new event e0 precedes each event e2 (using new status s)", `
			machine M_P1 refines M sees C variables n open s invariants @P1_s s ∈ BOOL
			events
			  event INITIALISATION extends INITIALISATION then @P1_set_s s ≔ FALSE end
			  event e1 extends e1 end
			  event e2 extends e2 where @P1 s = TRUE then @P1_set_s s ≔ FALSE end
			  event authorization extends authorization end
			  event e0 then @P1_set_s s ≔ TRUE end
			end`},
		{"an existing status", doors, "@R-1: event e1 precedes event e2 (using status open)", `
			machine M_R_1 refines M sees C variables n open
			events
			  event INITIALISATION extends INITIALISATION end
			  event e1 extends e1 end
			  event e2 extends e2 where @R-1 open = TRUE end
			  event authorization extends authorization end
			end`},
		{"absence", doors, "@T no e2 after e1 during t time units (using new clock c) (using new status s)", `
			machine M_T refines M sees C variables n open c s invariants @T_c c ∈ ℕ @T_s s ∈ BOOL
			events
			  event INITIALISATION extends INITIALISATION then @T_set_c c ≔ 0 @T_set_s s ≔ FALSE end
			  event e1 extends e1 then @T_set_c c ≔ 0 @T_set_s s ≔ TRUE end
			  event e2 extends e2 where @T s = TRUE ⇒ c ≥ t end
			  event authorization extends authorization end
			  event tick then @T_set_c c ≔ c + 1 end
			end`},
		{"exclusion", fmt.Sprintf(agents, ev), `
			for a : Agent
			@E1 exclusion on single R given by s_rsc
			@E2 exclusion on pool R given by p_rsc
			(using new mapper booked init init)
			granted by new event grant_ev for event ev
			(using new status ready_ev)
			released by new event release`, `
			machine M_E1 refines M sees C variables s_rsc p_rsc on booked ready_ev
			invariants
			  @E1_booked booked ∈ R ⇸ Agent
			  @E1_ready_ev ready_ev ⊆ Agent
			  @E1 s_rsc∼ ⊆ booked
			  @E2 p_rsc∼ ⊆ booked
			  @E1_ev_enabled ∀a · a ∈ ready_ev ⇒ a ∉ dom(s_rsc) ∧ on = TRUE
			  @E1_ev ∀a · a ∈ ready_ev ⇒ (s_rsc <+ {a ↦ home(a)})∼ ⊆ booked
			  @E2_ev ∀a · a ∈ ready_ev ⇒ (p_rsc ∪ ({a} × dom(init)))∼ ⊆ booked
			events
			  event INITIALISATION extends INITIALISATION then @E1_set_booked booked ≔ init @E1_set_ready_ev ready_ev ≔ ∅ end
			  event ev refines ev any a where @E1 a ∈ ready_ev
			  then @s s_rsc(a) ≔ home(a) @p p_rsc ≔ p_rsc ∪ ({a} × dom(init)) @E1_set_ready_ev ready_ev ≔ ∅ end
			  event grant_ev any a rsc where
			    @E1_agent a ∈ Agent
			    @E1_enabled a ∉ dom(s_rsc) ∧ on = TRUE
			    @E1 (s_rsc <+ {a ↦ home(a)})∼ ⊆ rsc
			    @E2 (p_rsc ∪ ({a} × dom(init)))∼ ⊆ rsc
			    @E1_free booked ∪ rsc ∈ R ⇸ Agent
			  then @E1_set_booked booked ≔ booked ∪ rsc @E1_set_ready_ev ready_ev ≔ ready_ev ∪ {a} end
			  event release any rsc where @E1 ran(s_rsc) ∩ rsc = ∅ @E2 ran(p_rsc) ∩ rsc = ∅
			  then @E1_set_booked booked ≔ rsc ⩤ booked @E1_set_ready_ev ready_ev ≔ ∅ end
			end`},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, got := last(t, c.model, c.patterns)
			got.Comment = ""
			if want := read(t, c.model+c.want).Machines[1]; got.String() != want.String() {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}

// lines has each guard and action that an event writes itself.
func lines(e *eventb.Event) (all []string) {
	for _, g := range e.Guards {
		all = append(all, g.Formula.String())
	}
	for _, a := range e.Actions {
		all = append(all, a.String())
	}
	return all
}

func respell(t *testing.T, text string) string {
	t.Helper()
	if a, err := eventb.ParseAction(eventb.Position{}, text); err == nil {
		return a.String()
	}
	f, err := eventb.ParseFormula(eventb.Position{}, text)
	if err != nil {
		t.Fatal(err)
	}
	return f.String()
}

// cases has refinements beyond the paper's, each with a line that one of its events must have, or after ! must not.
var cases = []struct{ name, model, patterns, event, line string }{
	{"the paper's first", doors, "new event request precedes event authorization (using new status authorization_req)", "request", "authorization_req ≔ TRUE"},
	{"an existing first event", doors, "event e1 precedes each event e2 (using new status s)", "e1", "s ≔ TRUE"},
	{"one tick", doors, "no e2 after e1 during 2 time units (using new event second)\nno e1 after e1 during t + 1 time units (using new clock c)", "second", "c ≔ c + 1"},
	{"a tick named later", doors, "no e2 after e1 during 2 time units\nno e1 after e2 during 1 time unit (using new tick second and new clock c)", "second", "c ≔ c + 1"},
	{"two exclusions", fmt.Sprintf(agents, ev), single + granted + release + `
		for a : Agent @F exclusion on pool R given by p_rsc (using new mapper m) granted by new event g for event ev released by new event r`, "g", "a ∈ ready"},
	{"precedence before exclusion", fmt.Sprintf(agents, ev), "new event ask precedes event ev (using new status s)\n" + single + granted + release, "grant", "s = TRUE"},
	{"the rovers", "", "for r : ROBOT\n\n@excl: exclusion on single ZONE given by location (using new mapper booked) " +
		"granted by new event book for event move (using new status ready) released by new event release", "INITIALISATION", "booked ≔ start∼"},
	{"a member", fmt.Sprintf(agents, "event ev any a where @g a ∈ Agent then @s s_rsc :∈ {a} → R end"), single + granted + release,
		"grant", "∀new_s_rsc · new_s_rsc ∈ {a} → R ⇒ new_s_rsc∼ ⊆ rsc"},
	{"such that", fmt.Sprintf(agents, "event ev any a where @g a ∈ Agent then @s s_rsc, on :∣ s_rsc' ⊆ {a} ◁ home ∧ on' ≠ on end"), single + granted + release,
		"grant", "∀new_s_rsc, new_on · new_s_rsc ⊆ {a} ◁ home ∧ new_on ≠ on ⇒ new_s_rsc∼ ⊆ rsc"},
	{"no capture", fmt.Sprintf(agents, "event ev any b where @g ∃a · a ≠ b ∧ a ∈ dom(s_rsc) then @s s_rsc(b) ≔ home(b) end"), single + granted + release,
		"grant", "∃a_1 · a_1 ≠ a ∧ a_1 ∈ dom(s_rsc)"},
	{"further parameters", fmt.Sprintf(agents, "event ev any b rsc where @g b ∈ Agent @h rsc ≠ home(b) then @s s_rsc(b) ≔ rsc end"), single + granted + release,
		"grant", "∀rsc · rsc ≠ home(a) ⇒ (s_rsc <+ {a ↦ rsc})∼ ⊆ rsc_2"},
	{"a type that is lost", fmt.Sprintf(agents, "event ev any a where @g a ∈ Agent then @s s_rsc ≔ ∅ end"),
		"for a : Agent exclusion on pool R given by {x ↦ y ∣ card(s_rsc) = 1 ∧ y = home(x)} (using new mapper m init ∅)" + granted + release, "ev", "a ∈ ready"},
	{"a chosen start", strings.Replace(fmt.Sprintf(agents, ev), "s_rsc ≔ ∅", "s_rsc :∈ Agent ⤔ R", 1), single + granted + release,
		"INITIALISATION", "s_rsc, booked :∣ s_rsc' ∈ Agent ⤔ R ∧ booked' = s_rsc'∼"},
	{"an event that changes a guard", fmt.Sprintf(agents, ev+"event off then @o on ≔ FALSE end"), single + granted + release, "off", "ready ≔ ∅"},
	{"an event that changes nothing needed", fmt.Sprintf(agents, ev+"event drop then @p p_rsc ≔ ∅ end"), single + granted + release, "drop", "!ready ≔ ∅"},
	{"two grants", fmt.Sprintf(agents, ev+"event leave any a where @g a ∈ dom(s_rsc) then @s s_rsc ≔ {a} ⩤ s_rsc end"),
		single + granted + "granted by new event let for event leave " + release, "leave", "ready ≔ ∅"},
	{"time before exclusion", fmt.Sprintf(agents, ev), "no ev after ev during 2 time units\n" + single + granted + release, "tick", "ready ≔ ∅"},
}

func TestOtherMachinesAndPatterns(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.model == "" {
				c.model = example(t, "rovers.eventb")
			}
			p, m := last(t, c.model, c.patterns)
			for _, refinement := range p.Machines[1:] {
				if claims, err := Claims(p, refinement); len(claims) == 0 {
					t.Errorf("%s has no claims: %v", refinement.Name, err)
				}
			}
			line, unwanted := strings.CutPrefix(c.line, "!")
			if slices.Contains(lines(m.Event(c.event)), respell(t, line)) == unwanted {
				t.Errorf("want %s in %s of\n%s", c.line, c.event, m)
			}
		})
	}
}

// claimsOf prints the refinement, makes an edit in its text, and reads it again.
func claimsOf(t *testing.T, model, patterns string, edit ...string) ([]Claim, error) {
	t.Helper()
	_, m := last(t, model, patterns)
	p := read(t, model+"\n"+strings.NewReplacer(edit...).Replace(m.String()))
	return Claims(p, p.Machines[1])
}

func TestClaimsSurvivePrintingAndEdits(t *testing.T) {
	const (
		absence  = "@T no e2 after e1\nduring t time units (using new clock c, new status s)"
		unedited = "e1: 0 = 0; e1: TRUE = TRUE; e2: s = TRUE ⇒ c ≥ t; "
		other    = "event authorization extends authorization"
	)
	for _, c := range []struct {
		name, model, patterns, want string
		edit                        []string
	}{
		{"no comment", doors, absence, "", []string{"pattern:", "was:"}},
		{"an existing status", doors, "event e1 precedes event e2 /* why */ (using status open)", "INITIALISATION: FALSE = FALSE; e1: TRUE = TRUE; " +
			"e2: open = TRUE; e2: FALSE = FALSE; authorization: open = FALSE ⇒ (∀new_open · new_open ∈ BOOL ⇒ new_open = FALSE)", nil},
		{"absence", doors, absence, unedited + "tick: c + 1 = c + 1", nil},
		{"a quick tick", doors, absence, unedited + "tick: c + 2 = c + 1; tick: FALSE = s", []string{"c + 1", "c + 2 @x s ≔ FALSE"}},
		{"another event sets the clock", doors, absence, unedited + "authorization: t = c; tick: c + 1 = c + 1", []string{other, other + " then @x c ≔ t"}},
		{"a way round the guard", doors, absence, unedited + "e3: s = TRUE ⇒ c ≥ t; tick: c + 1 = c + 1", []string{other, "event e3 extends e2 end " + other}},
		{"exclusion", fmt.Sprintf(agents, ev), single + granted + release, ": s_rsc ∈ Agent ⇸ R; : s_rsc∼ ∈ R ⇸ Agent", nil},
	} {
		claims, err := claimsOf(t, c.model, c.patterns, c.edit...)
		var got, want []string
		for _, claim := range claims {
			got = append(got, claim.Event+": "+claim.Formula.String())
		}
		for claim := range strings.SplitSeq(c.want, "; ") {
			if event, f, found := strings.Cut(claim, ": "); found {
				want = append(want, event+": "+respell(t, f))
			}
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, want)
		}
	}
	if _, err := claimsOf(t, doors, absence, "event tick", "event renamed"); err == nil || !strings.Contains(err.Error(), `no event "tick"`) {
		t.Errorf("got %v for a comment that no longer fits", err)
	}
}

func TestErrors(t *testing.T) {
	m0 := fmt.Sprintf(agents, ev)
	exclusion := func(old, replacement string) string {
		return strings.Replace(single+granted+release, old, replacement, 1)
	}
	for _, c := range []struct{ model, patterns, want string }{
		{doors, "new event e0 preceds event e2", `p:1:14: expected "precedes", found "preceds"; did you mean "precedes"?`},
		{doors, strings.Repeat("e1 precedes e2\n", maxSteps+1), "p:33:1: one run makes at most 32"},
		{doors, strings.Repeat("e1 precedes e2\n", maxPatterns+1), "p:101:1: the file has more than 100"},
		{doors, "never e2", `p:1:1: expected a pattern`},
		{doors, "VAR_INPUT x : BOOL;\nno e2 after e1 during 1 time units\nEND_VAR", `p:1:1: this has no end; put "END_VAR"`},
		{doors, "\"e1\" means x\nno e2 after e1 during 1 time units.", `p:1:1: this has no end`},
		{doors, "/* no e2", "p:1:1: this comment never ends"},
		{doors, "event e1 precedes event authorisation", `p:1:25: the machine M has no event "authorisation"; did you mean "authorization"?`},
		{doors, "new event e1 precedes event e2", `p:1:11: there is already an event "e1"`},
		{doors, "event e1 precedes event e1", "p:1:25: an event cannot precede itself"},
		{doors, "event INITIALISATION precedes event e1", "p:1:7: INITIALISATION happens only once"},
		{doors, "e1 precedes e2 (using new status t)", `p:1:34: "t" is already the name of a constant`},
		{doors, "e1 precedes e2 (using new status k)", `"k" is already the name of a parameter`},
		{doors, "e1 precedes e2 (using new status dom)", `"dom" cannot be a name`},
		{doors, "e1 precedes e2 (using status opne)", `no Boolean variable "opne"; did you mean "open"?`},
		{doors, "e1 precedes e2 (using new status a, new status b)", "the status is named twice"},
		{doors, "new event e0 precedes e2 (using status open)", `p:1:11: a new event may not change "open"`},
		{doors, "@A e1 precedes e2\n@A e2 precedes e1", "p:2:1: the pattern on line 1 has the label A too"},
		{doors, "no e2 after e1 during n time units", `p:1:23: this depends on the variable "n"`},
		{doors, "no e2 after e1 during d time units", `p:1:23: the machine M sees no constant "d"; write a number`},
		{doors, "no e2 after e1 during TRUE time units", "must be a whole number"},
		{doors, "no e2 after e1 during 3 seconds", `expected "time"`},
		{doors, "no e2 after e1 during 3 time units (using clock n)", `this pattern must set "n" itself`},
		{doors, "no e2 after e1 during 3 time units (using event e1)", `"e1" is the event that lets time pass`},
		{doors, "no e2 after e1 during 3 time units (using new event authorization)", `there is already an event "authorization"`},
		{doors, "no e2 after e1 during 3 time units (using new event a)\nno e1 after e2 during 3 time units (using new event b)", "share one tick"},
		{m0, single + granted, `expected "released", found the end of the file`},
		{m0, exclusion("s_rsc", "s_rcs"), `did you mean "s_rsc"?`},
		{m0, exclusion("s_rsc", "s_rsc(a)"), "must speak of all agents"},
		{m0, exclusion("s_rsc", "s_rsc∼"), "write a relation from Agent to R"},
		{m0, exclusion("s_rsc", "on = TRUE"), "this is a condition"},
		{m0, exclusion("s_rsc", "s_rsc @F exclusion on pool BOOL given by Agent × {on}"), "write a pattern for each"},
		{m0, exclusion("booked", "booked init home"), "write a function from resources to agents"},
		{m0, exclusion("booked", "ready"), `"ready" is already the name of a variable`},
		{m0, exclusion("for a", "for on"), "choose another for the agent"},
		{m0, exclusion("event release", "event grant"), `there is already an event "grant"`},
		{m0, single + granted + "granted by new event g for event ev " + release, `another event already grants "ev"`},
		{fmt.Sprintf(agents, "event ev then @s s_rsc ≔ ∅ end"), exclusion("", ""), "has no parameter for the agent"},
		{fmt.Sprintf(agents, "event ev any b c where @g {b, c} ⊆ Agent end"), exclusion("", ""), "name one of them a"},
		{fmt.Sprintf(agents, ev+"event drop then @s s_rsc ≔ ∅ end"), exclusion("", ""), `add "granted by new event book_drop for event drop"`},
	} {
		if _, err := refine(t, c.model, c.patterns); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s\ngot  %v\nwant %s", c.patterns, err, c.want)
		}
	}
}

func TestTheRestKeepsItsPlace(t *testing.T) {
	before, after := "VAR_INPUT\n no, after : BOOL; END_VAR\n// e2 precedes e1\n", "\n\"e1\" means DB1.x = 'a // b'. INTERVAL := T#1s;"
	f := Parse("p", before+"@é e1\nprecedes e2"+after)
	if want := before + "     \n           " + after; f.Rest != want || len(f.Patterns) != 1 {
		t.Errorf("got %q with %d patterns and %v; want %q", f.Rest, len(f.Patterns), f.Faults, want)
	}
}

// FuzzRefine wants an error with a place, or a refinement that can be read again and that has claims.
func FuzzRefine(f *testing.F) {
	f.Add(single + granted + release)
	f.Add("@T: no ev after ev during 2 time units (using new clock c)\nnew event ask precedes each event ev.\n\"ev\" means x.")
	f.Fuzz(func(t *testing.T, patterns string) {
		p, err := refine(t, fmt.Sprintf(agents, ev), patterns)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "p:") {
				t.Fatalf("no place in %v", err)
			}
			return
		}
		for _, m := range p.Machines {
			if _, err := Claims(p, m); err != nil {
				t.Fatal(err)
			}
		}
	})
}
