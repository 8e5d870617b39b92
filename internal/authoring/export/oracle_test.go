package export_test

import (
	"regexp"
	"strings"
	"testing"
)

// property tells whether a formula holds from a scan on. The end of a trace refutes nothing.
type property func(scan int) bool

// oracle is a parser and evaluator of LTL that shares nothing with the exporter.
type oracle struct {
	t      *testing.T
	tokens []string
	scans  int
	// repeats is set if the last scan goes on for ever.
	repeats  bool
	variable func(name string) property
}

var ltlToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|<->|->|\w+|\S`)

func parseLTL(t *testing.T, text string, scans int, variable func(string) property) property {
	t.Helper()
	return oracle{t: t, scans: scans, variable: variable}.parse(text)
}

func (o oracle) parse(text string) property {
	o.t.Helper()
	o.tokens = ltlToken.FindAllString(text, -1)
	p := o.operand()
	if len(o.tokens) > 0 {
		o.t.Fatalf("%s is left over in %s", strings.Join(o.tokens, " "), text)
	}
	return p
}

func (o *oracle) next() string {
	token := o.tokens[0]
	o.tokens = o.tokens[1:]
	return token
}

func (o *oracle) operand() property {
	switch token := o.next(); token {
	case "TRUE", "FALSE":
		return func(int) bool { return token == "TRUE" }
	case "!", "X", "Y", "Z", "G":
		return o.unary(token, o.operand())
	case "(":
		p := o.operand()
		if o.tokens[0] != ")" {
			operator := o.next()
			p = o.binary(p, operator, o.operand())
		}
		if closing := o.next(); closing != ")" {
			o.t.Fatalf("want ), got %s", closing)
		}
		return p
	default:
		return o.variable(token)
	}
}

func (o *oracle) unary(operator string, p property) property {
	return func(i int) bool {
		switch operator {
		case "!":
			return !p(i)
		case "X":
			return i+1 == o.scans && !o.repeats || p(min(i+1, o.scans-1))
		case "Y":
			return i > 0 && p(i-1)
		case "Z":
			return i == 0 || p(i-1)
		}
		for i < o.scans && p(i) {
			i++
		}
		return i == o.scans
	}
}

func (o *oracle) binary(a property, operator string, b property) property {
	p := map[string]property{
		"&":   func(i int) bool { return a(i) && b(i) },
		"|":   func(i int) bool { return a(i) || b(i) },
		"->":  func(i int) bool { return !a(i) || b(i) },
		"<->": func(i int) bool { return a(i) == b(i) },
		"xor": func(i int) bool { return a(i) != b(i) },
		"U": func(i int) bool {
			for i < o.scans && !b(i) && a(i) {
				i++
			}
			return i < o.scans && b(i)
		},
		"W": func(i int) bool {
			for i < o.scans && !b(i) && a(i) {
				i++
			}
			return i == o.scans || b(i)
		},
	}[operator]
	if p == nil {
		o.t.Fatalf("unknown operator %s", operator)
	}
	return p
}
