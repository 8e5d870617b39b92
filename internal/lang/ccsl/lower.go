package ccsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// Lower returns a file of clock constraints, and its text form with all the faults in it. A hole is one.
func Lower(name, text string) (*File, *source.Lowering) {
	f, faults := Parse(name, text)
	out := &source.Lowering{Faults: faults}
	for _, h := range f.Holes {
		out.Fault(h.Pos, source.HoleFault)
	}
	if len(out.Faults) == 0 && len(f.Constraints()) == 0 {
		out.Fault(formula.Position{File: name}, `there is no constraint in this file; add one such as "a < b", or write "clock c" to have "c = a + b" check a signal c`)
	}
	out.Pieces = slices.Clone(f.declarations)
	if len(out.Faults) > 0 {
		return f, out
	}
	for i, line := range f.Lines {
		f.lower(out, i, false)
		if line.reported || line.named && line.Op == Formula {
			// It cannot fail, and lint says so. Its triggers count the ticks.
			out.Write(line.Pos, "REQ %s TRIGGER := %s; FINAL := TRUE; END_REQ", formula.Quote(line.ID, '"'), f.name(line.Target))
		}
	}
	return f, out
}

// Excerpt says which part of a file to lower. It has no holes.
type Excerpt struct {
	Constraints []int
	// Watched clocks each get a requirement after the constraints, which is triggered at their ticks.
	Watched []int
	// Free reads each clock whose formula has no Body from a signal of its name, and drops the declarations.
	Free bool
}

// EDTL returns the text form of an excerpt.
func (f *File) EDTL(e Excerpt) string {
	out, lines := &source.Lowering{}, slices.Clone(e.Constraints)
	if !e.Free {
		out.Pieces = slices.Clone(f.declarations)
	}
	for _, clock := range e.Watched {
		lines = append(lines, f.Clocks[clock].Definition)
	}
	cone, _ := f.Cone(lines...)
	for _, line := range cone {
		f.lower(out, line, e.Free)
	}
	for i, clock := range e.Watched {
		out.Write(formula.Position{}, `REQ "ticks: %d" TRIGGER := %s; FINAL := TRUE; END_REQ`, i, f.name(clock))
	}
	var b strings.Builder
	for _, piece := range out.Pieces {
		b.WriteString(piece.Text + "\n")
	}
	return b.String()
}

func (f *File) name(clock int) string { return formula.Name(f.Clocks[clock].Name) }

func (f *File) lower(out *source.Lowering, index int, free bool) {
	switch line := f.Lines[index]; {
	case line.Op == Formula && line.Body == nil && free:
	case line.Op == Formula:
		out.Write(line.Pos, "ABBR %s", f.name(line.Target))
		out.Copy(line.formula.Pos, line.formula.Text)
		out.Write(line.Pos, "END_ABBR")
	case f.Defines(index):
		out.Write(line.Pos, "ABBR %s %s END_ABBR", f.name(line.Target), f.ticks(line))
	default:
		out.Write(line.Pos, "REQ %s SOURCE := %s; %s FINAL := TRUE; INVARIANT := %s; END_REQ",
			formula.Quote(line.ID, '"'), formula.Quote(strings.Join(strings.Fields(line.Text), " "), '\''), f.guard(index), f.rule(line))
	}
}

// guard spares a constraint the scans of a cold start at which no edge can hold yet.
// A constraint that counts or remembers gets none, since it must be judged from the first scan.
func (f *File) guard(index int) string {
	if f.Lines[index].Anchored {
		return "TRIGGER := " + formula.SeenFromStart + ";"
	} else if f.Counts(index) || f.Lines[index].Remembers() {
		return ""
	}
	cone, _ := f.Cone(index)
	history := map[int]int{}
	for _, i := range cone {
		history[i] = f.lookBack(i, history)
	}
	scans := history[index]
	if scans == 0 {
		return ""
	}
	if body := f.Lines[index].Body; body != nil {
		scans += body.reach(-1)
	}
	return "TRIGGER := " + f.write(seen(scans)) + ";"
}

// expand fills a pattern, in which @a, @b and @c are a line's clocks, #a, #b and #c their counts, and @n its number.
// A count has a reset that never holds. So it is unknown where the first ticks were not seen, which makes its constraint blind.
func (f *File) expand(line Line, pattern string) string {
	pairs := []string{"@n", fmt.Sprint(line.Number)}
	for i, clock := range append([]int{line.Target}, line.Args...) {
		if letter := "cab"[i : i+1]; clock != None {
			pairs = append(pairs, "@"+letter, f.name(clock), "#"+letter, "COUNT("+f.name(clock)+", FALSE)")
		}
	}
	return strings.NewReplacer(pairs...).Replace(pattern)
}

// rule is true at each scan that meets a constraint. One that has a condition is an implication,
// so that it is exercised only where the condition holds.
func (f *File) rule(line Line) string {
	switch line.Op {
	case Always:
		return f.writeSafety(line.Body)
	case Precedes:
		return f.expand(line, "#b > 0 -> #b < #a OR #b = #a AND NOT @a")
	case Causes:
		return f.expand(line, "#b > 0 -> #b <= #a")
	case Subclock:
		return f.expand(line, "@a -> @b")
	case Excludes:
		return f.expand(line, "NOT (@a AND @b)")
	case Coincides:
		return f.expand(line, "@a = @b")
	case Infimum:
		return f.expand(line, "#c = MAX(#a, #b)")
	case Supremum:
		return f.expand(line, "#c = MIN(#a, #b)")
	case Delay:
		return f.expand(line, "#c = MAX(#a - @n, 0)")
	}
	return f.name(line.Target) + " = (" + f.ticks(line) + ")"
}

// ticks is true at each scan at which a line makes its target tick.
func (f *File) ticks(line Line) string {
	switch line.Op {
	case Union:
		return f.expand(line, "@a OR @b")
	case Intersection:
		return f.expand(line, "@a AND @b")
	case Infimum:
		return f.expand(line, "@a AND (@b OR #a > #b) OR @b AND #b > #a")
	case Supremum:
		return f.expand(line, "@a AND #a <= #b OR @b AND #b <= #a")
	case Delay:
		return f.expand(line, "@a AND #a > @n")
	case Periodic:
		return f.expand(line, "@a AND #a MOD @n = 0")
	}
	// A delay on b is a shift register that b moves on. Its first stage is empty if a has not ticked since b last did.
	// A later one is empty if the stage before it was at b's last tick: that resets a count of b.
	empty := "(NOT HIGH TRUE OR PREV(COUNT(@a, @b AND NOT @a) = 0))"
	for range line.Number - 1 {
		empty = "PREV(COUNT(@b, @b AND " + empty + ") = 0)"
	}
	// The count of a keeps the register from being trusted after an unseen past.
	return f.expand(line, "@b AND #a > 0 AND NOT "+empty)
}

func (f *File) writeSafety(body *Expr) string {
	if body.remembers() {
		spoiled := body.spoiled()
		if body.premise == nil {
			return f.write(spoiled.not())
		}
		// A premise that has grown too large to write only makes the formula count as exercised sooner.
		if met := body.premise.not().spoiled(); met.size <= maxFormulaSize {
			return f.write(join(Or, met, spoiled)) + " -> " + f.write(spoiled.not())
		}
		return f.write(spoiled.not())
	}
	rule, idle := body.Past(), body.idle()
	if idle.Kind == True {
		return f.write(rule)
	}
	stated := map[string]bool{}
	for _, part := range idle.operands(Or) {
		stated[f.write(part)] = true
	}
	rest := &Expr{Negated: true}
	for _, part := range rule.operands(Or) {
		if !stated[f.write(part)] {
			rest = join(Or, rest, part)
		}
	}
	if rest.Kind == True {
		return f.write(rule)
	}
	return f.write(idle.not()) + " -> " + f.write(rest)
}

func (f *File) write(e *Expr) string {
	text := "TRUE"
	switch e.Kind {
	case And:
		return "(" + f.write(e.Left) + " AND " + f.write(e.Right) + ")"
	case Or:
		return "(" + f.write(e.Left) + " OR " + f.write(e.Right) + ")"
	case Seen:
		text = strings.Repeat("HIGH ", e.Lag) + text
	case Tick:
		text = strings.Repeat("PREV(", e.Lag) + f.name(e.Clock) + strings.Repeat(")", e.Lag)
	case Remembered:
		text = strings.Repeat("PREV(", e.Lag) + f.writeMemory(e.Memory) + strings.Repeat(")", e.Lag)
	}
	if e.Negated {
		return "NOT " + text
	}
	return text
}

// writeMemory counts the scans that would clear a memory, since it was set. After an unseen past that count is unknown
// until the memory is set again, which keeps the whole rule blind. So one that nothing clears counts its settings instead
// if the rule has others: after a start in mid-run that is only open, and the others can still be judged.
func (f *File) writeMemory(m *Memory) string {
	if m.shared && m.Keep.Kind == True {
		return "(COUNT(" + f.write(m.Set) + ") > 0)"
	}
	return "(COUNT(" + f.write(join(Or, seen(1).not(), m.Keep.not())) + ", " + f.write(m.Set) + ") = 0)"
}
