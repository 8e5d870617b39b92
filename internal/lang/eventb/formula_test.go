package eventb

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func mustParse(t *testing.T, text string) *Formula {
	t.Helper()
	f, err := ParseFormula(Position{}, text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func wantError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200s\n got %v\nwant %s", input, err, want)
	}
}

func TestGroupingAndPrinting(t *testing.T) {
	// What is written, the same with all brackets, and how it is printed.
	for _, c := range [][3]string{
		{"a-b-c*d^2", "(a−b)−(c∗(d^2))", "a − b − c ∗ d ^ 2"},
		{"-a*b+c", "(−(a∗b))+c", "−a ∗ b + c"},
		{"-2^2", "−(2^2)", "−2 ^ 2"},
		{"a * -1", "a∗(−1)", "a ∗ (−1)"},
		{"x:1..n+007", "x∈(1‥(n+7))", "x ∈ 1 ‥ n + 7"},
		{"a|->b|->S-->T**U", "(a↦b)↦(S→(T×U))", "a ↦ b ↦ S → T × U"},
		{`S<|r;s|>T`, "((S◁r);s)▷T", "S ◁ r ; s ▷ T"},
		{`A/\B\C`, "(A∩B)∖C", "A ∩ B ∖ C"},
		{"not a=b & c/=d => true", "((¬(a=b))∧(c≠d))⇒⊤", "¬(a = b) ∧ c ≠ d ⇒ ⊤"},
		{"!x,y.x:NAT1=>(#z.z<x or z>y)", "∀x,y·((x∈ℕ1)⇒(∃z·((z<x)∨(z>y))))", "∀x, y · x ∈ ℕ1 ⇒ (∃z · z < x ∨ z > y)"},
		{"r⁻¹[{x'}] <+ f~(y)", "((r∼)[{x'}])\ue103((f∼)(y))", "r∼[{x'}] <+ f∼(y)"},
		{"(true => not #x.x=1)", "⊤⇒(¬(∃x·(x=1)))", "⊤ ⇒ ¬(∃x · x = 1)"},
		{"r[S](x)[T]", "((r[S])(x))[T]", "r[S](x)[T]"},
		{"{x|->y|x<y}", "{x,y·(x<y)∣(x↦y)}", "{x ↦ y ∣ x < y}"},
		{"{x+y|x<y}", "{x,y·(x<y)∣(x+y)}", "{x, y · x < y ∣ x + y}"},
		{"%x oftype INT|->y.true|x", "λx⦂ℤ↦y·⊤∣x", "λx ⦂ ℤ ↦ y · ⊤ ∣ x"},
		{"UNION s|s<:{ }", "⋃s·(s⊆∅)∣s", "⋃s · s ⊆ ∅ ∣ s"},
		{"order /* or */ : POW1(NATION) // not", "order∈ℙ1(NATION)", "order ∈ ℙ1(NATION)"},
	} {
		if f := mustParse(t, c[0]); !f.Equal(mustParse(t, c[1])) || f.Text() != c[2] {
			t.Errorf("%s is read as %s, want %s", c[0], f.Text(), c[2])
		}
	}
}

func TestRefusedFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"a=b ∧ c=d ∨ e=f":              "f:1:11: Event-B does not allow ∨ after ∧ without brackets",
		"⊤ ⇒ ⊤ ⇒ ⊤":                    "⇒ after ⇒",
		"A ∪ B ∩ C":                    "∩ after ∪",
		"A ∖ B ∖ C":                    "∖ after ∖",
		"A → B → C":                    "→ after →",
		"a < b < c":                    "< after <",
		"a ^ b ^ c":                    "^ after ^",
		"a + −b":                       "a minus sign after +",
		"⊤ ∧ ∀x·x=1":                   "∀ after ∧",
		"f = λx·⊤∣x":                   "λ after =",
		"a ⊲ b":                        `f:1:3: unknown symbol "⊲" (U+22B2)`,
		"COND(a, b, c)":                `f:1:1: "COND" has several arguments`,
		"!= 1":                         `unexpected "="`,
		"f(¬∪, a)":                     `unexpected "∪"`,
		"max(a, b)":                    "max takes one argument",
		"∀x,x·⊤":                       `f:1:4: "x" cannot be bound`,
		"{1 ∣ ⊤}":                      "no name to bind",
		"(a":                           `the text ends here; expected ")"`,
		"a /* b":                       "never ends",
		strings.Repeat("(", 1e5):       "nested more than 200",
		strings.Repeat("¬", 1e5):       "nested more than 200",
		strings.Repeat("1+", 1e5):      "more than 10000 operands",
		"r" + strings.Repeat("~", 1e5): "more than 10000 operands",
		strings.Repeat("9", 1e5):       "longer than 1000",
	} {
		_, err := ParseFormula(Position{File: "f", Line: 1, Column: 1}, text)
		wantError(t, text, err, want)
	}
}

var printable = slices.DeleteFunc(slices.Sorted(maps.Keys(operators)), func(op Op) bool { return op.level() == 0 })

// randomFormula keeps predicates and expressions apart, and minds no other types.
func randomFormula(r *rand.Rand, depth int, isPredicate bool) *Formula {
	f := New(printable[r.IntN(len(printable))])
	parts := strings.Fields(operators[f.Op].signature)
	if f.IsPredicate() != isPredicate || depth <= 0 && len(parts) > 1 || depth > 1 && len(parts) <= 1 {
		return randomFormula(r, depth, isPredicate)
	}
	for _, part := range parts[:max(0, len(parts)-1)] {
		f.Args = append(f.Args, randomFormula(r, depth-1-r.IntN(2), part == "P"))
	}
	switch {
	case f.Op == Name:
		f.Name = []string{"x", "y", "z'", "end"}[r.IntN(4)]
	case f.Op == Number:
		f.Name = "12"
	case f.Op == OfType:
		f.Args = []*Formula{New(Empty), New(Pow, Named("S"))}
	case f.Op == Set || f.Op == Partition:
		f.Args = append(f.Args, randomFormula(r, depth-1, false))
	case f.Op.level() == quantifier || f.Op == Comprehension:
		f.Bound = []*Formula{Named("x"), Named("y")}[:1+r.IntN(2)]
		if r.IntN(3) == 0 {
			f.Bound[0].Args = []*Formula{New(Product, New(Integers), Named("S"))}
		}
		if pattern := Named("x"); f.Op == Lambda {
			if len(f.Bound) > 1 {
				pattern = New(Maplet, pattern, Named("y"))
			}
			f.Args[1] = New(Maplet, pattern, f.Args[1])
		}
	}
	return f
}

func TestRandomFormulasAreReadBack(t *testing.T) {
	var pairs []string
	for _, op := range slices.Backward(slices.Sorted(maps.Keys(operators))) { // ℕ1 before ℕ
		if others := strings.Fields(operators[op].spellings); len(others) > 0 {
			pairs = append(pairs, string(op), " "+others[0]+" ")
		}
	}
	r, ascii := rand.New(rand.NewPCG(1, 2)), strings.NewReplacer(pairs...)
	for i := range 5000 {
		f := randomFormula(r, 1+i%5, i%2 == 0)
		inASCII := ascii.Replace(f.String())
		for _, text := range []string{f.String(), f.Text(), inASCII} {
			if g := mustParse(t, text); !g.Equal(f) {
				t.Fatalf("%s is read as %s", text, g)
			}
		}
		if strings.ContainsFunc(inASCII, func(r rune) bool { return r > '~' }) || strings.ContainsAny(f.Text(), "\ue100\ue101\ue102\ue103") {
			t.Fatalf("%s is not ASCII, or %s has a private character", inASCII, f.Text())
		}
	}
}

func TestSubstitute(t *testing.T) {
	with := map[string]*Formula{"a": mustParse(t, "x + b"), "b": Named("a")}
	for text, want := range map[string]string{
		"a ∗ b":                   "(x + b) ∗ a",
		"∀a · a < b":              "∀a_1 · a_1 < a",
		"∀x · x < 1":              "∀x · x < 1",
		"∀x, x_1 · x < a + x_2":   "∀x_3, x_1 · x_3 < x + b + x_2",
		"∀x · ∃x_1 · x + x_1 < a": "∀x_1 · ∃x_1_1 · x_1 + x_1_1 < x + b",
		"λx ↦ y · x < a ∣ x":      "λx_1 ↦ y · x_1 < x + b ∣ x_1",
		"{x ∣ x < a}":             "{x_1 ∣ x_1 < x + b}",
	} {
		f := mustParse(t, text)
		if got := f.Substitute(with).String(); got != want || f.String() != text {
			t.Errorf("%s gives %s and is left as %s, want %s", text, got, f, want)
		}
	}
}
