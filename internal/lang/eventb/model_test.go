package eventb

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// depot is in the form that is printed.
const depot = `// Bays and carts.
// Each cart has a home.
context Yard
sets BAY CART
constants home "End" "sets"
axioms
  @home home ∈ CART ↣ BAY // no two share one
  @"the rest" End ∈ BAY ∧ sets ⊆ ℕ
  theorem @t finite(ran(home))
end

machine Park sees Yard // the start
variables at moves
invariants
  @at at ∈ CART → BAY
  @moves moves ∈ ℕ
events
  event INITIALISATION
  then
    @a at, moves ≔ home, 0
  end

  anticipated event go-on // anywhere
  any c b
  where
    @g c ↦ b ∉ at
  then
    @a at(c) ≔ b
  end

  event count
  any n
  where
    @g n > 0
  then
    @m moves :∣ moves' > moves + n
  end
end

machine Fuel refines Park sees Yard
variables at fuel
invariants
  @fuel fuel ∈ 0 ‥ moves + 9
variant
  @vrn1 fuel
events
  event INITIALISATION refines INITIALISATION
  with
    @moves' moves' = 0
  then
    @a at ≔ home <+ ∅
    @f fuel :∈ 1 ‥ 9
  end

  convergent event go-on extends go-on
  when
    @h fuel > 0
  then
    @f fuel ≔ fuel − 1
  end

  event count refines count // as before
  with
    @n n = 1
    @moves' moves' = moves + 2
  end
end
`

func load(text string) (*Project, error) {
	p := &Project{}
	if err := p.Parse("f", text); err != nil {
		return nil, err
	}
	return p, p.Check()
}

func mustLoad(t *testing.T, text string) *Project {
	t.Helper()
	p, err := load(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestSpellingsGiveOneModel(t *testing.T) {
	for _, changes := range [][]string{
		{},
		{"\n", "\r\n", "// Bays", "\ufeff// Bays"},
		{"machine", "MACHINE", "variables", "VARIABLES", "invariants", "INVARIANTS", "event ", "Event ", "  end", "  END", "INITIALISATION", "initialisation"},
		{"when", "where", "then", "begin", "with", "witness", "BAY CART", "BAY, CART", "any c b", "any c,b"},
		{`"End"`, "End", "INITIALISATION", "INITIALIZATION", "@home ", "@home/**/"},
		{"theorem @t", "@t theorem", "@home", "@home:", "@vrn1 ", "", "// anywhere", "/* anywhere */"},
		{"theorem @t", "theorems @t", "convergent event go-on extends go-on", "event go-on extends go-on status convergent"},
		{"refines Park sees Yard", "refines Park", "moves + 2", "moves + 2 then skip"},
		{":∈", "::", ":∣", ":|", "≔", ":=", "∈", ":", "↣", ">->", "→", "-->", "↦", "|->", "‥", "..", "−", "-", "∅", "{}", "<+", "\ue103"},
	} {
		if got := mustLoad(t, strings.NewReplacer(changes...).Replace(depot)).String(); got != depot {
			t.Errorf("with %q:\n%s", changes, got)
		}
	}
}

func TestAMachineHasItsTheoremsUnderAxiomsToo(t *testing.T) {
	const text = "machine M0 variables st invariants @i st ∈ ℕ %s theorem @r1 st ≥ 0 theorem st ≠ −1 end"
	if got, want := mustLoad(t, fmt.Sprintf(text, "axioms")).String(), mustLoad(t, fmt.Sprintf(text, "")).String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestLabelsAndNamesAreKeptApart(t *testing.T) {
	p := mustLoad(t, `machine A variables x y invariants x : NAT @inv1 y : NAT events
		event e when x > 0 then x := 0 end event "initialisation" end end
		machine B refines A variables x y events event e extends e when y > 0 @g// not
		y < 9 then y := 0 end EVENT f refines "initialisation" END end`)
	got := strings.Join(strings.Fields(p.String()), " ")
	for _, want := range []string{"@inv2 x ∈ ℕ @inv1 y", "@grd2 y > 0 @g y < 9 // not then @act2 y", `event f refines "initialisation" end`} {
		if !strings.Contains(got, want) {
			t.Errorf("%s\nlacks %s", got, want)
		}
	}
}

func TestTypesAndInheritance(t *testing.T) {
	p := mustLoad(t, depot)
	if err := p.Check(); err != nil || p.String() != depot {
		t.Fatalf("a second check gives %v and\n%s", err, p)
	}
	m := p.Machine("Fuel")
	e := p.Whole(m, m.Event("go-on"))
	got := fmt.Sprint(m.Variables[0].Type, e.Parameters[1].Type, e.Guards[0].Formula.Args[0].Type, len(e.Guards), e.Actions)
	if want := "ℙ(CART × BAY) BAY CART × BAY 2 [at(c) ≔ b fuel ≔ fuel − 1]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for text, want := range map[string]string{
		"at ; at∼":                "ℙ(CART × CART)",
		"at ∘ at∼":                "ℙ(BAY × BAY)",
		"at ⊗ id":                 "ℙ(CART × (BAY × CART))",
		"at ∥ succ":               "ℙ(CART × ℤ × (BAY × ℤ))",
		"prj2(End ↦ TRUE)":        "BOOL",
		"λat · at > 0 ∣ bool(⊤)":  "ℙ(ℤ × BOOL)",
		"⋃c · ⊤ ∣ at[{c}]":        "ℙ(BAY)",
		"union({∅ ⦂ BAY ↔ BOOL})": "ℙ(BAY × BOOL)",
	} {
		if f, err := p.Typed(m, mustParse(t, text)); err != nil || f.Type.String() != want {
			t.Errorf("%s: got %v, %v, want %s", text, f.Type, err, want)
		}
	}
}

func TestTypesThatSubstitutionLosesAreWritten(t *testing.T) {
	p := mustLoad(t, depot)
	m := p.Machine("Park")
	f, err := p.Typed(m, mustParse(t, "∀c · c ∈ dom(at) ⇒ card(at) > 0"))
	if err != nil {
		t.Fatal(err)
	}
	f, err = p.Typed(m, f.Substitute(map[string]*Formula{"at": New(Empty)}))
	if want := "∀c ⦂ CART · c ∈ dom(∅ ⦂ ℙ(CART × BAY)) ⇒ card(∅ ⦂ ℙ(CART × BAY)) > 0"; err != nil || f.String() != want {
		t.Errorf("got %s, %v", f, err)
	}
}

func TestRefusedModels(t *testing.T) {
	for _, c := range [][3]string{
		{"@h fuel", "@h feul", `f:57:8: unknown name "feul"; did you mean "fuel"?`},
		{"at(c) ≔ b", "at(c) ≔ c", `f:28:16: "c" has the type CART, but BAY is needed`},
		{"fuel > 0", "fuel", "a predicate is needed"},
		{"fuel − 1", "fuel > 1", "a value is needed"},
		{"n > 0", "n ∈ n", "is needed here"},
		{"n > 0", "n = n", `the type of "n" is not clear`},
		{"n > 0", "n > card(∅)", `the type of "∅" is not clear`},
		{"n > 0", "n > 0 ∧ (∀x ⦂ ℕ · x > 0)", `"ℕ" is not a type`},
		{"any n", "any n k", `"k" has no type; add a guard`},
		{"any n", "any n home", `"home" is already a constant`},
		{"any n", "any n INT", `"INT" cannot be the name`},
		{"@f fuel ≔ fuel − 1", "@f at ≔ home", `"at" is assigned twice`},
		{"@f fuel ≔ fuel − 1", "@f home ≔ at", `"home" is a constant; only a variable`},
		{"@f fuel ≔ fuel − 1", "@f moves ≔ 1", "was not kept"},
		{"@f fuel ≔ fuel − 1", "@f fuel ≔ fuel'", "has no meaning here"},
		{"@f fuel ≔ fuel − 1", "@f fuel ≔ 1, 2", "give each variable one value"},
		{"@f fuel :∈ 1 ‥ 9", "@f fuel ≔ card(at)", "no value before INITIALISATION"},
		{"@f fuel :∈", "@f fuel, at :∈", "assigns one variable"},
		{"count refines", "count extends", "was not kept"},
		{"@h ", "@g ", `f:57:5: the label "g" is already at f:26:5`},
		{"event count\n", "event go-on\n", `the label "go-on" is already`},
		{"machine Fuel", "machine Yard", `the component "Yard" is already`},
		{"machine Park", "machine Park refines Fuel", "cycle"},
		{"context Yard", "context Yard extends Yard", "cycle"},
		{"sees Yard", "sees Yart", `f:12:1: there is no context "Yart"; did you mean "Yard"?`},
		{"refines count", "refines cuont", `no event "cuont"; did you mean "count"?`},
		{"refines count", "refines count any n when @g n ∈ BAY", "but ℤ in the abstract event"},
		{"@n n", "n", "a witness needs a label"},
		{"at moves", "at\nmoves", "if it is one more name, indent it"},
		{"@n n", "@k n", `the witness "k" is for nothing`},
		{"variant\n  @vrn1 fuel", "", "has no variant"},
		{"@vrn1 fuel", "@vrn1 End", "a number or a set"},
		{"context Yard", "theory Yard", `f:3:1: unexpected "theory"`},
		{"invariants", "invariant", `did you mean "invariants"?`},
		{"invariants", "axioms", `f:15:3: a machine can have only theorems under "axioms"`},
		{"events", "operators", `"operators" is not a keyword`},
		{"n > 0", "n > 0 xor n < 0", `"xor" is not a keyword`},
		{"@vrn1 fuel", "@vrn1 fuel div 2", `"div" is not a keyword`},
		{"event count\n", "event moves\n", `the label "moves" is already at f:16:3`},
		{"@g n > 0", "@g:n - 1 > 0", `f:34:8: "n" cannot be part of a label`},
		{"@g n > 0", "@g¬ n > 0", `"¬" cannot be part of a label`},
		{"@g n > 0", "@g n > 0 n < 9", `f:34:14: an operator is missing before "n < 9"`},
		{"@g n > 0", "@g n != 0", `f:34:11: unexpected "="`},
		{"@g n > 0", "grd1: n > 0", "write @grd1"},
		{"@a at(c) ≔ b", "act1 : at(c) ≔ b", "write @act1"},
		{"@a at(c) ≔ b", "at(c) ≔ b when c = c then moves ≔ 0", `unexpected "when"; expected "end"`},
		{"≔ b\n  end", "≔ b", `is "end" missing before "event"?`},
		{"sets BAY CART", "sets BAY CART\nconstant k", `f:5:1: "constant" is no keyword here; did you mean "constants"?`},
		{"sets BAY CART", "sets BAY CART\nConstants k", `"Constants" is no keyword here`},
		{"sets BAY CART", "sets BAY\nmachine M", `"machine" is no keyword here`},
		{"sets BAY CART", "sets BAY context Lane sets CART", "has its sets already"},
	} {
		_, err := load(strings.Replace(depot, c[0], c[1], 1))
		wantError(t, c[1], err, c[2])
	}
}

func TestTypesCannotGrowWithoutEnd(t *testing.T) {
	var bound, equations []string
	for i := range 60 {
		bound = append(bound, fmt.Sprint("x", i))
		equations = append(equations, fmt.Sprintf("x%d = x%d ↦ x%[2]d", i+1, i))
	}
	for n, want := range map[int]string{12: "more than 1000 parts", 59: "too large to check"} {
		text := fmt.Sprintf("context c axioms @a ∀%s · x0 = 1 ∧ %s end", strings.Join(bound[:n+1], ","), strings.Join(equations[:n], " ∧ "))
		_, err := load(text)
		wantError(t, text, err, want)
	}
}

func TestReadTakesWhatItNeedsFromFilesBeside(t *testing.T) {
	folder := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(folder, name+extension)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	main := write("main", "machine M sees B end")
	write("both", "context A end context B extends A end machine Other end")
	write("broken", "context C ?")
	want := "context A\nend\n\ncontext B extends A\nend\n\nmachine M sees B\nend\n"
	if p, err := Read(main); err != nil || p.String() != want {
		t.Errorf("got %v, %v", p, err)
	}
	_, err := Read(folder)
	wantError(t, folder, err, "broken.eventb:1:11")
	_, err = Read(write("lost", "machine L sees D end"))
	wantError(t, "lost", err, `"D" was not found, and a file that may have it cannot be read`)
	for _, binary := range []string{"7z\x00\x04", "\xD0\xCF\x11\xE0"} {
		_, err = Read(write("lost", binary))
		wantError(t, binary, err, "lost.eventb: this is not a text file; give Event-B as text")
	}
	write("rival", "context A sets S end")
	_, err = Read(main)
	wantError(t, main, err, `"A" differs from the one in`)
	write("A", "context A end")
	if p, err := Read(main); err != nil || p.String() != want {
		t.Errorf("got %v, %v", p, err)
	}
	write("large", strings.Repeat(" ", maxFileSize))
	_, err = Read(main)
	wantError(t, main, err, "larger than 2 MiB together")
}

// Each token of a model is left out or replaced in turn, which finds faults after an error sooner than the fuzzer.
func TestDamagedModels(t *testing.T) {
	r, symbols := rand.New(rand.NewPCG(1, 2)), append(slices.Sorted(maps.Keys(spelled)), "(", "{", "[", ",", "@", "end", "theorem", "skip")
	words := strings.SplitAfter(depot, " ")
	for i, word := range words {
		for n := 0; word != " " && n < 8; n++ {
			words[i] = strings.Repeat(symbols[r.IntN(len(symbols))]+" "+symbols[r.IntN(len(symbols))], min(n, 1)) + " "
			readBack(t, strings.Join(words, ""))
		}
		words[i] = word
	}
}

func FuzzParse(f *testing.F) {
	f.Add(depot)
	f.Add("CONTEXT c CONSTANTS f AXIOMS f = (%x|->y.x:NAT & y:{z|z<1}|-x)\n!s.s<:dom(f)=>f~[{1}]/=s END")
	f.Fuzz(func(t *testing.T, text string) { readBack(t, text) })
}

func readBack(t *testing.T, text string) {
	t.Helper()
	p, err := load(text)
	if err != nil {
		return
	}
	again, err := load(p.String())
	if err != nil && !strings.Contains(err.Error(), "nested more than") { // printing may add brackets
		t.Fatalf("%v in\n%s", err, p)
	}
	if err == nil && again.String() != p.String() {
		t.Fatalf("%s\nis read as\n%s", p, again)
	}
}
