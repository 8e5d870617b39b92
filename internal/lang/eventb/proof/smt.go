package proof

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
)

// A term is SMT-LIB text. Quoted symbols start with a mark, so that no name of a model is a reserved word:
// % for a carrier set, # for one of its members, and $ for a part of a name's value. Bound variables start with ?.
type term = string

const (
	yes, no term = "true", "false"

	maxSteps = 2_000_000 // of one expansion; a step is a member visited, or eight bytes of a term
	maxTerm  = 100       // a longer term gets a name
)

// script is an SMT-LIB file in the making. Its methods fold constants.
type script struct {
	text  strings.Builder
	named map[term]term
	steps int
	at    *eventb.Formula // what is being translated
}

// refusal is the panic that ends a translation. It says why the obligation is undecided.
type refusal string

func (s *script) refuse(why string) {
	panic(refusal(eventb.Errorf(s.at.Pos, "%s %s", names.Quote(s.at.Text()), why).Error()))
}

func (s *script) spend(steps int) {
	if s.steps += steps; s.steps > maxSteps {
		s.refuse("is too large to expand; give smaller sets with --size")
	}
}

func (s *script) printf(format string, args ...any) { fmt.Fprintf(&s.text, format+"\n", args...) }

func (s *script) comment(format string, args ...any) {
	s.printf("; %s", names.Printable(fmt.Sprintf(format, args...)))
}

// symbol quotes a text made of checked names, which hold no | or backslash.
func symbol(mark, name string) term { return "|" + mark + name + "|" }

func (s *script) call(sort, op string, args ...term) term {
	t := "(" + op + " " + strings.Join(args, " ") + ")"
	s.spend(len(t) / 8)
	if len(t) <= maxTerm || strings.Contains(t, "?") {
		return t
	}
	if s.named[t] == "" {
		s.named[t] = "t" + strconv.Itoa(len(s.named))
		s.printf("(define-fun %s () %s %s)", s.named[t], sort, t)
	}
	return s.named[t]
}

func (s *script) and(args ...term) term { return s.connect("and", yes, no, args) }
func (s *script) or(args ...term) term  { return s.connect("or", no, yes, args) }

func (s *script) connect(op string, neutral, decisive term, args []term) term {
	if slices.Contains(args, decisive) {
		return decisive
	}
	args = slices.Compact(slices.DeleteFunc(slices.Clone(args), func(t term) bool { return t == neutral }))
	switch len(args) {
	case 0:
		return neutral
	case 1:
		return args[0]
	}
	return s.call("Bool", op, args...)
}

func (s *script) not(t term) term {
	if inner, ok := strings.CutPrefix(t, "(not "); ok {
		return inner[:len(inner)-1]
	}
	if t == yes || t == no {
		return strconv.FormatBool(t == no)
	}
	return s.call("Bool", "not", t)
}

func (s *script) implies(a, b term) term {
	if a == b {
		return yes
	}
	return s.or(s.not(a), b)
}

func (s *script) same(a, b term) term {
	switch {
	case a == b || isLiteral(a) && isLiteral(b):
		return strconv.FormatBool(a == b)
	case b == yes:
		return a
	}
	return s.call("Bool", "=", min(a, b), max(a, b))
}

func (s *script) atMost(a, b term) term {
	if x, y := number(a), number(b); x != nil && y != nil {
		return strconv.FormatBool(x.Cmp(y) <= 0)
	}
	return s.call("Bool", "<=", a, b)
}

var folds = map[string]func(z, x, y *big.Int) *big.Int{"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul}

func (s *script) arithmetic(op string, a, b term) term {
	if x, y := number(a), number(b); x != nil && y != nil && len(a)+len(b) < maxTerm {
		return numeral(folds[op](x, x, y))
	}
	return s.call("Int", op, a, b)
}

func isLiteral(t term) bool {
	return t == yes || t == no || strings.HasPrefix(t, "|#") || number(t) != nil
}

// number returns the value of a numeral, or nil.
func number(t term) *big.Int {
	if digits, ok := strings.CutPrefix(t, "(- "); ok {
		t = "-" + strings.TrimSuffix(digits, ")")
	}
	if t == "" || strings.Trim(t, "-0123456789") != "" {
		return nil
	}
	n, _ := new(big.Int).SetString(t, 10)
	return n
}

func numeral(n *big.Int) term {
	if n.Sign() < 0 {
		return "(- " + n.String()[1:] + ")"
	}
	return n.String()
}
