package ears

import (
	"slices"

	"github.com/plcmon/plcmon/internal/text/names"
)

// maxNesting bounds the work on one formula. What lies deeper is taken for a level.
const maxNesting = 20

// isEvent reports whether a formula holds only at edges, so that each of its scans is an occurrence of its own.
func (g *glossary) isEvent(body []token, depth int) bool {
	if len(body) == 0 || depth > maxNesting || len(split(body, "→", "XOR")) > 1 || hasArrow(body) {
		return false
	}
	isEvent := func(part []token) bool { return g.isEvent(part, depth+1) }
	if parts := split(body, "OR", "|", "∨"); len(parts) > 1 {
		return !slices.ContainsFunc(parts, func(part []token) bool { return len(part) > 0 && !isEvent(part) })
	}
	if parts := split(body, "AND", "&", "∧"); len(parts) > 1 {
		return slices.ContainsFunc(parts, isEvent)
	}
	switch first, last := body[0], len(body)-1; {
	case last == 0:
		return g.events[names.Key(first.unquoted())]
	case len(split(body, "=", "<", ">")) > 1:
		return false
	case first.is("(") && body[last].is(")"):
		return isEvent(body[1:last])
	default:
		return first.is("RE", "FE", "/", `\`) || first.is("changes", "increases", "decreases") && body[1].is("(")
	}
}

// hasArrow reports whether "->" stands outside parentheses.
func hasArrow(body []token) bool {
	parts := split(body, ">")
	return slices.ContainsFunc(parts[:len(parts)-1], func(part []token) bool { return len(part) > 0 && part[len(part)-1].is("-") })
}

// split cuts a formula at each of the operators that stands outside parentheses.
func split(body []token, operators ...string) (parts [][]token) {
	start, depth := 0, 0
	for at, t := range body {
		switch {
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		case depth == 0 && t.is(operators...):
			parts, start = append(parts, body[start:at]), at+1
		}
	}
	return append(parts, body[start:])
}
