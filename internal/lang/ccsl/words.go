package ccsl

import "fmt"

// Words says what a safety formula demands, for one whose lowering is too far from it to be read.
func (f *File) Words(line Line) string { return "At every scan, " + f.words(line.Body) + "." }

func (f *File) words(e *Expr) (text string) {
	switch {
	case e.Kind == Or && e.premise != nil:
		return "if " + f.part(e.premise, And) + ", then " + f.words(e.Right)
	case e.Kind == Or && e.Left.Kind == Seen:
		return "if it is the first, then " + f.words(e.Right)
	case e.Kind == Or:
		return f.part(e.Left, Or) + " or " + f.part(e.Right, Or)
	case e.Kind == And:
		return f.part(e.Left, And) + " and " + f.part(e.Right, And)
	case e.Kind == True:
		return map[bool]string{false: "TRUE holds", true: "FALSE holds"}[e.Negated]
	case e.Kind == Tick:
		text = spell(f.Clocks[e.Clock].Name) + map[bool]string{false: " ticks", true: " does not tick"}[e.Negated]
	case e.First.Kind == True && e.First.Negated:
		text = f.part(e.Second, Tick) + " from then on"
	case e.operator.is("W") && e.Second.Kind == Or && e.Second.Right == e.First:
		text = f.part(e.Second.Left, Tick) + " until " + f.part(e.First, Tick) + " (or for ever)"
	default:
		text = f.part(e.Second, Tick) + " up to and including the first scan at which " + f.part(e.First, Tick) + " (or for ever)"
	}
	if e.Kind == Release && e.Negated {
		text = "it is not true that (" + text + ")"
	}
	switch {
	case e.Lag == -1:
		return "at the next scan " + text
	case e.Lag < 0:
		return fmt.Sprintf("%d scans later %s", -e.Lag, text)
	}
	return text
}

// part puts an operand in parentheses, unless it is one clock or goes on with the same operator.
func (f *File) part(e *Expr, within Kind) string {
	if e.Kind == Tick && e.Lag == 0 || e.Left != nil && e.Kind == within && (e.Kind == And || e.premise == nil) {
		return f.words(e)
	}
	return "(" + f.words(e) + ")"
}
