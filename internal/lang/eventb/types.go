package eventb

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// unknown is a type that is still to be inferred. Its Type is what it has turned out to be.
const unknown Op = "?"

// The types without parts. A predicate has one only during a check.
var integer, boolean, predicate = New(Integers), New(Booleans), New(True)

// symbol is a declared name.
type symbol struct {
	kind   string
	typ    *Formula
	hidden string // why it cannot be read here, if so
}

const (
	carrierSet = "a carrier set"
	constant   = "a constant"
	variable   = "a variable"
	dropped    = "a variable of an abstract machine"
	parameter  = "a parameter"
)

// checker stops at its first error.
type checker struct {
	*Project
	scope map[string]symbol
	done  map[string]bool // false while a component waits for those that it needs
	pos   Position        // of the formula at hand
	steps int
	err   error
}

func (c *checker) fail(pos Position, format string, args ...any) {
	if c.err == nil {
		c.err = Errorf(pos, format, args...)
	}
}

// step counts work, and reports whether to go on.
func (c *checker) step() bool {
	if c.steps++; c.steps > maxSteps {
		c.fail(c.pos, "the model is too large to check in %d steps; make it or its types smaller", maxSteps)
	}
	return c.err == nil
}

// typed returns a copy of f with types. As in Rodin, a formula must settle all of them by itself, with what comes before it.
func (c *checker) typed(f, want *Formula) *Formula {
	c.pos = f.Pos
	g := c.infer(f, want)
	c.settle(g, f)
	return g
}

func (c *checker) infer(f, want *Formula) *Formula {
	g := *f
	if !c.step() {
		return &g
	}
	if f.IsPredicate() != (want == predicate) {
		if want == predicate {
			c.fail(f.Pos, "%s is a value, but a predicate is needed here; compare it with something, as in x = TRUE", brief(f))
		}
		c.fail(f.Pos, "%s is a predicate, but a value is needed here; write TRUE, FALSE or bool(…)", brief(f))
	}
	if f.Op == Name {
		g.Type = c.lookUp(f)
	} else {
		c.inferParts(&g, want)
	}
	if want == predicate {
		g.Type = nil
	} else if c.err == nil && !c.unify(g.Type, want) {
		c.fail(f.Pos, "%s has the type %s, but %s is needed here; change it or what it is used with", brief(f), c.show(g.Type), c.show(want))
	}
	return &g
}

func (c *checker) inferParts(g, want *Formula) {
	g.Bound, g.Args = slices.Clone(g.Bound), slices.Clone(g.Args)
	outer := make([]symbol, len(g.Bound))
	for i, b := range g.Bound {
		typed := *b
		if typed.Type = New(unknown); len(b.Args) > 0 {
			typed.Type = c.written(b.Args[0])
		}
		g.Bound[i] = &typed
	}
	for i, b := range g.Bound {
		outer[i], c.scope[b.Name] = c.scope[b.Name], symbol{kind: "bound", typ: b.Type}
	}
	if g.Op == OfType {
		if c.written(g.Args[1]); !slices.Contains([]Op{Empty, Identity, First, Second}, g.Args[0].Op) {
			c.fail(g.Pos, "⦂ gives a type only to ∅, id, prj1, prj2 and a name where it is bound; use ∈")
		}
	}
	var unknowns [4]*Formula
	parts := strings.Fields(operators[g.Op].signature)
	if g.Type, _ = instance(parts[len(parts)-1], &unknowns); g.Op == Set || g.Op == Maplet {
		c.unify(g.Type, want) // early, so that a clash is reported at the member
	}
	for i, arg := range g.Args {
		want, _ := instance(parts[min(i, len(parts)-2)], &unknowns)
		g.Args[i] = c.infer(arg, want)
	}
	for i, b := range g.Bound {
		if c.scope[b.Name] = outer[i]; outer[i].kind == "" {
			delete(c.scope, b.Name)
		}
	}
}

// instance builds the type that a part of a signature starts with.
func instance(part string, unknowns *[4]*Formula) (t *Formula, rest string) {
	letter, rest := part[0], part[1:]
	switch letter {
	case 'P', 'Z', 'B':
		return []*Formula{predicate, integer, boolean}[strings.IndexByte("PZB", letter)], rest
	case 'R':
		return instance("S*"+rest, unknowns)
	case 'S':
		t, rest = instance(rest, unknowns)
		return New(Pow, t), rest
	case '*':
		t, rest = instance(rest, unknowns)
		right, rest := instance(rest, unknowns)
		return New(Product, t, right), rest
	}
	if unknowns[letter-'a'] == nil {
		unknowns[letter-'a'] = New(unknown)
	}
	return unknowns[letter-'a'], rest
}

func (c *checker) lookUp(f *Formula) *Formula {
	s, ok := c.scope[f.Name]
	if _, primed := c.scope[strings.TrimSuffix(f.Name, "'")]; !ok && primed {
		c.fail(f.Pos, "%s has no meaning here; use a new value only in a witness, or in the :∣ that assigns it", brief(f))
	} else if !ok {
		c.fail(f.Pos, "unknown name %s; %s", brief(f), names.Hint(f.Name, slices.Sorted(maps.Keys(c.scope)), "declare it, or see the context that does (operators of theories are not read)"))
	} else if s.hidden != "" {
		c.fail(f.Pos, "%s %s", brief(f), s.hidden)
	}
	return s.typ
}

// written returns the type that stands after ⦂.
func (c *checker) written(f *Formula) *Formula {
	switch {
	case f.Op == Relations:
		return New(Pow, c.written(New(Product, f.Args...)))
	case f.Op == Pow:
		return New(Pow, c.written(f.Args[0]))
	case f.Op == Product:
		return New(Product, c.written(f.Args[0]), c.written(f.Args[1]))
	case f.Op != Integers && f.Op != Booleans && (f.Op != Name || c.scope[f.Name].kind != carrierSet):
		c.fail(f.Pos, "%s is not a type; build one from ℤ, BOOL, carrier sets, ℙ, × and ↔", brief(f))
	}
	return f
}

func (c *checker) known(t *Formula) *Formula {
	for t.Op == unknown && t.Type != nil && c.step() {
		t = t.Type
	}
	return t
}

func (c *checker) unify(a, b *Formula) bool {
	switch a, b = c.known(a), c.known(b); {
	case a == b || !c.step():
		return true
	case b.Op == unknown:
		if c.contains(a, b) {
			return false
		}
		b.Type = a
		return true
	case a.Op == unknown:
		return c.unify(b, a)
	}
	return a.Op == b.Op && a.Name == b.Name && slices.EqualFunc(a.Args, b.Args, c.unify)
}

func (c *checker) contains(t, part *Formula) bool {
	t = c.known(t)
	return t == part || c.step() && slices.ContainsFunc(t.Args, func(arg *Formula) bool { return c.contains(arg, part) })
}

// resolve returns t with all that is known of it, and whether that is all.
func (c *checker) resolve(t *Formula) (resolved *Formula, complete bool) {
	size, complete := 0, true
	var walk func(t *Formula) *Formula
	walk = func(t *Formula) *Formula {
		if size++; size > maxTypeSize {
			c.fail(c.pos, "a type here has more than %d parts; make it simpler", maxTypeSize)
		}
		if t = c.known(t); !c.step() || t.Op == unknown {
			complete = false
			return Named(string(unknown))
		}
		var args []*Formula
		for _, arg := range t.Args {
			args = append(args, walk(arg))
		}
		if slices.Equal(args, t.Args) {
			return t
		}
		return New(t.Op, args...)
	}
	resolved = walk(t)
	return resolved, complete
}

func (c *checker) show(t *Formula) string {
	t, _ = c.resolve(t)
	return t.Text()
}

// settle finishes the types of g, the new copy of f.
func (c *checker) settle(g, f *Formula) {
	if c.err != nil {
		return
	}
	for i, b := range g.Bound {
		if c.recall(b, f.Bound[i]) {
			b.Args = []*Formula{b.Type}
		}
	}
	for i, arg := range g.Args {
		c.settle(arg, f.Args[i])
	}
	if g.Type != nil && c.recall(g, f) {
		bare := *g
		*g = Formula{Op: OfType, Args: []*Formula{&bare, c.infer(g.Type, New(unknown))}, Pos: g.Pos, Type: g.Type}
		c.settle(g.Args[1], g.Type)
	}
}

// recall finishes the type of g, and reports whether it had to take that of an earlier check, which must then be written out.
// A substitution can leave dom(∅), which nothing else gives a type.
func (c *checker) recall(g, earlier *Formula) bool {
	t, complete := c.resolve(g.Type)
	if complete || c.err != nil {
		g.Type = t
		return false
	}
	if _, declared := c.scope[g.Name]; earlier.Type == nil || declared || len(g.Args) > 0 || !c.unify(g.Type, earlier.Type) {
		example := "(" + g.Text() + " ⦂ TYPE)"
		if g.Op == Name {
			example = g.Name + " ∈ SET, here or in an earlier clause"
		}
		c.fail(cmp.Or(g.Pos, c.pos), "the type of %s is not clear; give it one, as in %s", brief(g), example)
		return false
	}
	g.Type = earlier.Type
	return true
}
