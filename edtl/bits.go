package edtl

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// asBoolean turns the literals 0 and 1 into FALSE and TRUE, as Structured Text and the EDTL authors' editor allow.
func asBoolean(n *formula.Node) *formula.Node {
	if n == nil || n.Op != formula.Literal || n.Type != formula.Int || n.Width != 0 || n.Int != 0 && n.Int != 1 {
		return n
	}
	boolean := *n
	boolean.Type = formula.Bool
	return &boolean
}

// takesBooleans reports whether only Booleans can stand in n, whose arguments have their types.
func takesBooleans(n *formula.Node) bool {
	switch n.Op {
	case formula.Equal, formula.NotEqual:
		return slices.ContainsFunc(n.Args, func(arg *formula.Node) bool { return arg.Type == formula.Bool })
	case formula.Not, formula.And, formula.Or, formula.Xor, formula.Implies, formula.Rise, formula.Fall, formula.High, formula.Low:
		return true
	}
	return false
}
