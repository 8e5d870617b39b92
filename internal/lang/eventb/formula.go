package eventb

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// Position is a place in a file.
type Position = formula.Position

// Error is a fault in a model. Its message says what is wrong and what to do.
type Error struct {
	Pos     Position
	Message string
}

func (e *Error) Error() string {
	return strings.TrimPrefix(e.Pos.String()+": "+e.Message, ": ")
}

// Errorf returns an [*Error].
func Errorf(pos Position, format string, args ...any) error {
	return &Error{pos, fmt.Sprintf(format, args...)}
}

// Formula is a predicate, an expression or a type. Nothing changes a formula once it is built, so trees may share parts.
type Formula struct {
	Op    Op
	Name  string     // of a Name, with its prime if it has one; the decimal digits of a Number
	Bound []*Formula // the Names that a quantifier binds in Args
	Args  []*Formula
	Pos   Position
	// Type is set by a check, on each expression and bound name. It is made of Integers, Booleans, Pow, Product and Names of carrier sets.
	Type *Formula
}

// New applies an operator.
func New(op Op, args ...*Formula) *Formula { return &Formula{Op: op, Args: args} }

// Named returns a Name.
func Named(name string) *Formula { return &Formula{Op: Name, Name: name} }

// Equal compares two trees without their positions and types.
func (f *Formula) Equal(g *Formula) bool {
	return f == g || f != nil && g != nil && f.Op == g.Op && f.Name == g.Name &&
		slices.EqualFunc(f.Bound, g.Bound, (*Formula).Equal) && slices.EqualFunc(f.Args, g.Args, (*Formula).Equal)
}

func (f *Formula) sameName(g *Formula) bool { return f.Name == g.Name }

// Free returns the first use of each name that f does not bind, from left to right.
func (f *Formula) Free() []*Formula {
	var free []*Formula
	hidden := map[string]int{}
	var walk func(f *Formula)
	walk = func(f *Formula) {
		if f.Op == Name && hidden[f.Name] == 0 {
			hidden[f.Name]++
			free = append(free, f)
		}
		for _, b := range f.Bound {
			hidden[b.Name]++
		}
		for _, arg := range f.Args {
			walk(arg)
		}
		for _, b := range f.Bound {
			hidden[b.Name]--
		}
	}
	walk(f)
	return free
}

// Substitute replaces free names, all at once. It renames a bound name that would capture a name of a replacement.
// Types stay, and a replacement that has none takes that of the name.
func (f *Formula) Substitute(with map[string]*Formula) *Formula {
	if to := with[f.Name]; f.Op == Name && to != nil {
		typed := *to
		typed.Type = cmp.Or(to.Type, f.Type)
		return &typed
	}
	g := *f
	if len(f.Bound) > 0 {
		g.Bound, with = f.rebind(with)
	}
	g.Args = nil
	for _, arg := range f.Args {
		g.Args = append(g.Args, arg.Substitute(with))
	}
	return &g
}

// rebind returns the bound names of f, and the substitution for its arguments.
func (f *Formula) rebind(outer map[string]*Formula) (bound []*Formula, inner map[string]*Formula) {
	inner = map[string]*Formula{}
	taken := map[string]bool{}
	for _, name := range f.Free() {
		taken[name.Name] = true
		if to := outer[name.Name]; to != nil {
			inner[name.Name] = to
			for _, brought := range to.Free() {
				taken[brought.Name] = true
			}
		}
	}
	bound = slices.Clone(f.Bound)
	for i, b := range bound {
		if !taken[b.Name] {
			continue
		}
		fresh := *b
		for n := 1; taken[fresh.Name] || slices.ContainsFunc(bound, fresh.sameName); n++ {
			fresh.Name = fmt.Sprintf("%s_%d", strings.TrimSuffix(b.Name, "'"), n)
		}
		bound[i], inner[b.Name] = &fresh, &fresh
	}
	return bound, inner
}
