package edtl

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

func (f *faults) checkAttribute(name string, n *formula.Node, pos Position) {
	switch typ := f.checkTypes(n); typ {
	case formula.Bool, formula.Invalid:
	case formula.Time:
		f.add(pos, "%s must be true or false, but %s is a time; write passed(%s)", name, brief(n), n)
	default:
		f.add(pos, "%s must be true or false, but %s is %s; %s", name, brief(n), typ, toBoolean(n))
	}
}

func brief(n *formula.Node) string { return names.Quote(n.String()) }

func toBoolean(n *formula.Node) string {
	switch {
	case n.Op == formula.BitAnd || n.Op == formula.BitOr || n.Op == formula.BitXor:
		return "for conditions use AND, OR and XOR; for bits compare the result with 0"
	case n.Op == formula.Literal && n.Type == formula.Int:
		return "write TRUE or FALSE"
	}
	return "compare it with something"
}

// checkTypes sets the type of n and of all inside it, and returns it.
func (f *faults) checkTypes(n *formula.Node) formula.Type {
	if len(n.Args) == 0 {
		return n.Type
	}
	valid := true
	for _, arg := range n.Args {
		valid = f.checkTypes(arg) != formula.Invalid && valid
	}
	if !valid {
		return formula.Invalid
	}
	if n.Op == formula.Complement && n.Args[0].Type == formula.Bool {
		n.Op = formula.High
	}
	for i := 0; i < len(n.Args) && takesBooleans(n); i++ {
		n.Args[i] = asBoolean(n.Args[i])
	}
	typ, problem := typeOf(n)
	if problem != "" {
		f.add(n.Pos, "%s", problem)
		return formula.Invalid
	}
	n.Type, n.Width = typ, widthOf(n)
	return typ
}

// typeOf returns the type of an operator whose arguments have theirs, or says what is wrong.
func typeOf(n *formula.Node) (formula.Type, string) {
	first := n.Args[0]
	switch n.Op {
	case formula.Previous:
		return first.Type, ""
	case formula.Changes:
		return formula.Bool, ""
	case formula.Equal, formula.NotEqual:
		_, problem := common(n)
		return formula.Bool, problem
	case formula.Less, formula.LessEqual, formula.Greater, formula.GreaterEqual, formula.Increases, formula.Decreases:
		_, problem := commonQuantity(n)
		return formula.Bool, problem
	case formula.Negate, formula.Abs, formula.Add, formula.Subtract, formula.Min, formula.Max:
		return commonQuantity(n)
	case formula.Multiply, formula.Divide:
		return productType(n)
	case formula.Modulo, formula.Complement, formula.BitAnd, formula.BitOr, formula.BitXor, formula.ShiftLeft, formula.ShiftRight:
		return formula.Int, needs(n, formula.Int, n.Args...)
	case formula.Bit:
		if first.Width > 0 && n.Int >= int64(first.Width) {
			return formula.Bool, fmt.Sprintf("%s has no bit %d; its bits are 0 to %d", brief(first), n.Int, first.Width-1)
		}
		return formula.Bool, needs(n, formula.Int, first)
	case formula.Passed:
		return formula.Bool, needs(n, formula.Time, first)
	case formula.PassedScans:
		return formula.Bool, needs(n, formula.Int, first)
	case formula.OnDelay:
		return formula.Bool, cmp.Or(needs(n, formula.Bool, first), needs(n, formula.Time, n.Args[1]), freeOfPassed(n))
	case formula.Count:
		return formula.Int, cmp.Or(needs(n, formula.Bool, n.Args...), freeOfPassed(n))
	}
	return formula.Bool, needs(n, formula.Bool, n.Args...)
}

func freeOfPassed(n *formula.Node) string {
	if n.Find(formula.Passed, formula.PassedScans) == nil {
		return ""
	}
	return fmt.Sprintf("passed cannot stand inside %s, which runs apart from any obligation; move it outside, or use TON", n.Op)
}

func needs(n *formula.Node, want formula.Type, args ...*formula.Node) string {
	for _, arg := range args {
		if arg.Type != want {
			return fmt.Sprintf("%s needs %s, but %s is %s; %s", n.Op, want, brief(arg), arg.Type, remedy(n, want, arg))
		}
	}
	return ""
}

func remedy(n *formula.Node, want formula.Type, arg *formula.Node) string {
	switch {
	case want == formula.Bool && n.Op.Rank() == 0 && len(n.Args) == 1 && n.Op != formula.Count:
		return fmt.Sprintf("it binds tightest, so put a comparison after it in parentheses: %s (x > 0)", n.Op)
	case want == formula.Bool:
		return toBoolean(arg)
	case want == formula.Time && n.Op == formula.Passed && arg.Type.IsNumber():
		return "give a unit, as in passed(3s) or passed(3 scans), or multiply by one: n * T#1ms"
	case want == formula.Time:
		return "give a unit, as in 3s, or multiply by one: n * T#1ms"
	case arg.Type == formula.Bool:
		return "for conditions use AND, OR and XOR"
	}
	return "use a signal of an integer type, such as INT or WORD"
}

// common returns the one type of n's arguments. Integers mix with reals.
func common(n *formula.Node) (formula.Type, string) {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	switch {
	case a.Type == b.Type:
		return a.Type, ""
	case a.Type.IsNumber() && b.Type.IsNumber():
		return formula.Real, ""
	}
	remedy := "use two values of one type"
	switch either := []formula.Type{a.Type, b.Type}; {
	case slices.Contains(either, formula.Time):
		remedy = "give the number a unit, as in 3s, or multiply it by T#1ms"
	case slices.Contains(either, formula.String):
		remedy = "put a string in single quotes"
	case slices.Contains(either, formula.Bool):
		remedy = "use a Boolean by itself or with NOT, and join comparisons with AND"
	}
	return formula.Invalid, fmt.Sprintf("%s cannot take %s, which is %s, with %s, which is %s; %s", n.Op, brief(a), a.Type, brief(b), b.Type, remedy)
}

func commonQuantity(n *formula.Node) (formula.Type, string) {
	typ, problem := common(n)
	if typ == formula.Bool || typ == formula.String {
		problem = fmt.Sprintf("%s needs a number or a time, but %s is %s; use =, <>, changes, or RE and FE for a Boolean", n.Op, brief(n.Args[0]), typ)
	}
	return typ, problem
}

func productType(n *formula.Node) (formula.Type, string) {
	a, b := n.Args[0].Type, n.Args[1].Type
	switch {
	case a == formula.Time && b.IsNumber(), a.IsNumber() && b == formula.Time && n.Op == formula.Multiply:
		return formula.Time, ""
	case b == formula.Time:
		return formula.Invalid, fmt.Sprintf("%s cannot take the time %s on its right here; multiply or divide a time by a number", n.Op, brief(n.Args[1]))
	}
	return commonQuantity(n)
}

// widthOf carries a word's width through the operators that keep it a word.
func widthOf(n *formula.Node) uint8 {
	switch n.Op {
	case formula.Previous, formula.Complement, formula.ShiftLeft, formula.ShiftRight:
		return n.Args[0].Width
	case formula.BitAnd, formula.BitOr, formula.BitXor:
		width := max(n.Args[0].Width, n.Args[1].Width)
		for _, arg := range n.Args {
			fits := arg.Width > 0 || arg.Op == formula.Literal && bits.Len64(uint64(arg.Int)) <= int(width)
			if !fits && n.Op != formula.BitAnd {
				return 0
			}
		}
		return width
	}
	return 0
}
