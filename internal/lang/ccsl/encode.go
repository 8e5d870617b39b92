package ccsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// maxClauses bounds how often one formula is split.
const maxClauses = 1000

// An encoder turns safety formulas into constraints.
//
// It splits conjunctions, and moves what is negated to the left of a "sub" or a "#". So it never needs
// a clock for the future, which no trace would have, and one for a negation only to start or end a memory.
type encoder struct {
	*File
	taken   map[string]bool   // names of clocks, by names.Key
	ids     map[string]bool   // likewise
	defined map[string]string // a clock's name, by its definition

	// About the formula being encoded.
	definitions []string
	relations   []relation
	budget      int
}

type relation struct {
	a  string
	op Op
	b  string
}

// Encode returns the text of a file without holes, with constraints in place of its safety formulas.
func (f *File) Encode() (text string, warnings []string, err error) {
	e := &encoder{File: f, taken: map[string]bool{}, ids: map[string]bool{}, defined: map[string]string{}}
	for _, word := range tokensOf(f.text) {
		e.taken[names.Key(word)] = true
	}
	for _, line := range f.Lines {
		e.ids[names.Key(line.ID)] = true
	}
	var b strings.Builder
	done := 0
	for _, line := range f.Lines {
		if line.Op != Always {
			continue
		}
		lines, encoded := e.encode(line)
		if !encoded {
			warnings = append(warnings, fmt.Sprintf("%s: the formula stays as it is, since plcmon has no constraints for an inner G, W or R that depends on another or on an X", line.Pos))
			continue
		}
		if e.budget < 0 {
			return "", nil, fmt.Errorf("%s: the formula needs more than %d constraints; name its parts with \"clock c = …\"", line.Pos, maxClauses)
		}
		if line.Remembers() && !line.Anchored {
			warnings = append(warnings, fmt.Sprintf("%s: an inner G, W or R becomes a delay, which counts; unlike the formula, it stays blind after a blind scan and after a start in mid-run", line.Pos))
		} else if line.LooksAhead() && !line.Anchored {
			warnings = append(warnings, fmt.Sprintf("%s: X becomes a delay, which counts; unlike the formula, it is blind after a blind scan and after a start in mid-run", line.Pos))
		}
		b.WriteString(f.text[done:line.start] + "// " + strings.Join(strings.Fields(line.Text), " ") + "\n" + strings.Join(lines, "\n"))
		done = line.end
	}
	return e.keptSignals() + b.String() + f.text[done:], warnings, nil
}

func tokensOf(text string) (words []string) {
	p := &parser{lexer: lexer{text: text}}
	for tokens := p.nextLine(); len(tokens) > 0; tokens = p.nextLine() {
		for _, t := range tokens {
			words = append(words, t.name())
		}
	}
	return words
}

// keptSignals declares the signals that stand before "=", which beside new definitions would be read as names.
func (e *encoder) keptSignals() string {
	var signals []string
	for _, line := range e.Lines {
		if line.Target != None && e.Clocks[line.Target].Definition == None {
			signals = append(signals, spell(e.Clocks[line.Target].Name))
		}
	}
	if len(signals) == 0 || len(e.defined) == 0 {
		return ""
	}
	return "clock " + strings.Join(slices.Compact(signals), ", ") + "\n"
}

func fresh(taken map[string]bool, stem string, n int) string {
	for ; ; n++ {
		if name := fmt.Sprint(stem, n); !taken[names.Key(name)] {
			taken[names.Key(name)] = true
			return name
		}
	}
}

func (e *encoder) encode(line Line) (lines []string, encoded bool) {
	e.definitions, e.relations, e.budget = nil, nil, maxClauses
	if !line.Remembers() {
		e.require(line.Body.past(false))
	} else if !e.forbid(line.Body.spoiled()) {
		return nil, false
	}
	lines = e.definitions
	for i, r := range e.relations {
		text := r.a + " " + r.op.String() + " " + r.b
		if id := line.ID; line.named {
			if i > 0 {
				id = fresh(e.ids, id+".", i+1)
			}
			if strings.ContainsFunc(id, func(r rune) bool { return strings.ContainsRune(` :;"'/(`, r) }) {
				id = formula.Quote(id, '"')
			}
			text = id + ": " + text
		}
		lines = append(lines, text)
	}
	return lines, true
}

// forbid rules out each way to spoil a formula. It does nothing and returns false if one needs more than a single memory.
func (e *encoder) forbid(spoiled *Expr) bool {
	var steps []func()
	for _, way := range spoiled.operands(Or) {
		if len(way.memories()) == 0 {
			steps = append(steps, func() { e.require(way.not()) })
			continue
		}
		parts := way.operands(And)
		at := slices.IndexFunc(parts, func(part *Expr) bool { return part.Kind == Remembered && part.Lag == 1 })
		if at < 0 {
			return false
		}
		m, end := parts[at].Memory, &Expr{}
		for _, part := range slices.Delete(parts, at, at+1) {
			if *part != *seen(1) { // A delay implies that.
				end = join(And, end, part)
			}
		}
		if len(end.memories())+len(m.Set.memories())+len(m.Keep.memories()) > 0 {
			return false
		}
		// The first scan after a setting that either spoils the formula or clears the memory must not spoil it.
		steps = append(steps, func() {
			e.relate(e.define("", "e", e.clock(m.Set)+" $ 1 on "+e.clock(join(Or, end, m.Keep.not()))), Excludes, e.clock(end))
		})
	}
	for _, step := range steps {
		step()
	}
	return true
}

// signs reports whether x has plain leaves, and negated ones.
func signs(x *Expr) (plain, negated bool) {
	if x.Left == nil {
		return !x.Negated, x.Negated
	}
	leftPlain, leftNegated := signs(x.Left)
	plain, negated = signs(x.Right)
	return plain || leftPlain, negated || leftNegated
}

func (e *encoder) require(x *Expr) {
	for _, clause := range x.operands(And) {
		if e.budget--; e.budget < 0 {
			return
		}
		e.requireOneOf(clause.operands(Or))
	}
}

func (e *encoder) requireOneOf(options []*Expr) {
	causes, effects := &Expr{}, &Expr{Negated: true}
	for i, option := range options {
		switch plain, negated := signs(option); {
		case plain && negated:
			for _, part := range option.operands(And) {
				for _, other := range slices.Concat(options[:i], options[i+1:]) {
					part = join(Or, part, other)
				}
				e.require(part)
			}
			return
		case plain:
			effects = join(Or, effects, option)
		default:
			causes = join(And, causes, option.not())
		}
	}
	switch impossible := effects.Kind == True && effects.Negated; {
	case impossible && causes.Kind == And:
		e.relate(e.clock(causes.Left), Excludes, e.clock(causes.Right))
	case impossible:
		e.relate(e.clock(causes), Excludes, e.clock(causes))
	case causes.Kind == True:
		e.relate(e.clock(causes), Coincides, e.clock(effects))
	default:
		e.relate(e.clock(causes), Subclock, e.clock(effects))
	}
}

func (e *encoder) relate(a string, op Op, b string) {
	if converse := slices.Index(e.relations, relation{b, Subclock, a}); op == Subclock && converse >= 0 {
		e.relations[converse].op = Coincides
	} else if r := (relation{a, op, b}); !slices.Contains(e.relations, r) {
		e.relations = append(e.relations, r)
	}
}

// clock names one that ticks where x is true.
func (e *encoder) clock(x *Expr) string {
	switch {
	case x.Negated:
		return e.define("clock ", "e", "NOT "+e.clock(x.not()))
	case x.Kind == True:
		return e.define("clock ", "glb", "TRUE")
	case x.Kind == And:
		return e.define("", "e", e.clock(x.Left)+" * "+e.clock(x.Right))
	case x.Kind == Or:
		return e.define("", "e", e.clock(x.Left)+" + "+e.clock(x.Right))
	case x.Kind == Seen:
		return e.define("", "e", fmt.Sprint(e.clock(&Expr{}), " $ ", x.Lag))
	case x.Lag > 0:
		return e.define("", "e", fmt.Sprint(spell(e.Clocks[x.Clock].Name), " $ ", x.Lag, " on ", e.clock(&Expr{})))
	}
	return spell(e.Clocks[x.Clock].Name)
}

func (e *encoder) define(keyword, stem, definition string) string {
	name, known := e.defined[definition]
	if !known {
		name = fresh(e.taken, stem, 1)
		e.defined[definition], e.definitions = name, append(e.definitions, keyword+name+" = "+definition)
	}
	return name
}
