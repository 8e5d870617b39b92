package formula

import (
	"math"
	"math/big"
)

// Fold returns the literal that n comes to, if n is one or is plain arithmetic on literals.
// It returns nil for any other formula, and for one that faults.
func Fold(n *Node) *Node {
	var a, b *Node
	op := n.Op
	switch op {
	case Literal:
		return n
	case Complement:
		if a = Fold(n.Args[0]); a != nil {
			return &Node{Type: Int, Int: ^a.Int & Mask(n.Width)}
		}
	case Negate:
		op, a, b = Subtract, &Node{Type: Int}, Fold(n.Args[0])
	case Add, Subtract, Multiply, Divide:
		if a = Fold(n.Args[0]); a != nil {
			b = Fold(n.Args[1])
		}
	}
	switch {
	case b == nil || op == Divide && number(b) == 0:
		return nil
	case a.Type == Real || b.Type == Real:
		return foldReal(op, n.Type, number(a), number(b))
	}
	x, y := big.NewInt(a.Int), big.NewInt(b.Int)
	if [...]func(x, y *big.Int) *big.Int{Add: x.Add, Subtract: x.Sub, Multiply: x.Mul, Divide: x.Quo}[op](x, y); !x.IsInt64() {
		return nil
	}
	return &Node{Type: n.Type, Int: x.Int64()}
}

func foldReal(op Op, typ Type, x, y float64) *Node {
	switch z := [...]float64{Add: x + y, Subtract: x - y, Multiply: x * y, Divide: x / y}[op]; {
	case typ == Time && math.Abs(z) < 0x1p62:
		return &Node{Type: Time, Int: int64(math.Round(z))}
	case typ != Time && !math.IsNaN(z):
		return &Node{Type: Real, Real: z}
	}
	return nil
}

func number(literal *Node) float64 {
	if literal.Type == Real {
		return literal.Real
	}
	return float64(literal.Int)
}

// Mask has the bits of a word. Width 0 is a signed integer.
func Mask(width uint8) int64 {
	if width == 0 {
		return -1
	}
	return 1<<width - 1
}
