package ears

import (
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/iec"
)

// Declarations is what the EDTL blocks of a file say, once their includes and other forms are written out.
type Declarations struct {
	Interval time.Duration
	Names    []Declared
	// Value returns the typed formula that a name stands for, or nil if it has a fault.
	Value func(name string) *formula.Node
}

// Declared is a name, with its formula if it is an abbreviation.
type Declared struct{ Name, Formula string }

// Expander writes out the EDTL blocks of a file. Only package edtl can do that.
type Expander func(blocks *source.Lowering) Declarations

// closing returns what ends the EDTL block that tokens start with, or "".
func closing(tokens []token) string {
	switch word := strings.ToUpper(tokens[0].text); word {
	case "VAR", "VAR_INPUT", "VAR_OUTPUT", "VAR_INIT":
		return "END_VAR"
	case "ABBR", "MACROS", "REQ":
		return "END_" + word
	case "INTERVAL", "INPUT_PORTS_COUNTER", "OUTPUT_PORTS_COUNTER":
		return ";"
	case "INCLUDE", "TAGS", "USE":
		if isForm(tokens) {
			return ";"
		}
	case "TYPE", "TEMPLATE", "FOR", "WHILE":
		if isForm(tokens) {
			return "END_" + word
		}
	}
	return ""
}

// isForm tells a block from a signal of that name, and from a sentence that has lost its id.
func isForm(tokens []token) bool {
	switch first := tokens[0]; {
	case len(tokens) < 3 || tokens[1].is(",", ":", ":=", "AT"):
		return false
	case first.is("FOR"):
		return tokens[2].is(":=")
	case first.is("WHILE"):
		ahead := tokens[:min(len(tokens), maxSentenceTokens)]
		end := slices.IndexFunc(ahead, func(t token) bool { return t.kind == stopToken || t.is("DO", "shall") })
		return end < 0 || ahead[end].is("DO")
	default:
		return first.is("INCLUDE", "TAGS", "USE", "TYPE", "TEMPLATE")
	}
}

func blockLength(tokens []token) (length int) {
	first, end := tokens[0], closing(tokens)
	for open := 1; open > 0 && length+1 < len(tokens); {
		length++
		switch rest, before := tokens[length:], tokens[length-1]; {
		case startsEntry(rest):
			return length
		case end == ";" && rest[0].startsLine && !rest[0].is(";") && length > 2 && (!first.is("USE") || startsSentence(rest)):
			return length
		case rest[0].is(end) && (!first.is("TYPE", "TEMPLATE", "FOR", "WHILE") || endsStatement(before) || first.is("TYPE", "TEMPLATE") && !isOperand(rest)):
			open--
		case first.is("FOR", "WHILE") && rest[0].is(first.text) && endsStatement(before) && isForm(rest):
			open++
		}
	}
	return length + 1
}

func endsStatement(t token) bool {
	return t.is(";", "DO") || t.kind == wordToken && strings.HasPrefix(strings.ToUpper(t.text), "END_")
}

// isOperand reports whether a sign follows the first token, as it does a name.
func isOperand(tokens []token) bool {
	return len(tokens) > 1 && tokens[1].kind == otherToken && !tokens[1].is(";")
}

// copyBlock leaves a block to package edtl, which also says if it is not closed.
func (f *File) copyBlock(tokens []token) (length int) {
	end, hasForm := closing(tokens), isForm(tokens)
	length = blockLength(tokens)
	tokens = tokens[:length]
	if hasForm && tokens[0].is("TEMPLATE", "FOR", "WHILE") && f.holdsSentence(tokens) {
		return length
	}
	f.copy(tokens)
	f.hasREQ = f.hasREQ || hasForm || tokens[0].is("REQ")
	if tokens[0].is("INTERVAL") && length > 2 {
		f.interval, _ = iec.ParseTime(tokens[2].text) // package edtl reports a bad one
	}
	inIndex := false
	for i := 1; i+1 < length; i++ {
		inIndex = tokens[i].is("[") || inIndex && !tokens[i].is("]")
		hasForm = hasForm || tokens[i].is("ARRAY") && tokens[i-1].is(":") && end == "END_VAR"
		isSignal := end == "END_VAR" && !inIndex && tokens[i+1].is(",", ":", "AT") && !tokens[i-1].is("AT", "%")
		if (isSignal || end == "END_ABBR" && i == 1) && slices.Contains([]tokenKind{wordToken, quotedToken}, tokens[i].kind) {
			f.glossary.declare(tokens[i].unquoted(), !isSignal && f.glossary.isEvent(abbreviated(tokens), 0))
		}
	}
	f.hasForms = f.hasForms || hasForm
	return length
}

// holdsSentence reports a fault if a sentence stands where a template, a loop or a mode expects a block.
func (f *File) holdsSentence(block []token) bool {
	remedy := "move it out, or write it as a REQ"
	if block[0].is("WHILE") {
		remedy = `move it out, and put the condition in the sentence, as in "S1: while the guard is closed, …"`
	}
	for i := 1; i < len(block); i++ {
		switch rest, before := block[i:], block[i-1]; {
		case before.is("USE") || !rest[0].startsLine && !endsStatement(before) && !before.is(")"):
		case startsSentence(rest):
			f.fault(rest[0], "a sentence cannot stand inside %s, since TEMPLATE, FOR and WHILE hold no sentences; %s", strings.ToUpper(block[0].text), remedy)
			return true
		case slices.Contains([]string{"END_VAR", "END_REQ", "END_TYPE"}, closing(rest)): // these have colons of their own
			i += blockLength(rest) - 1
		}
	}
	return false
}

// abbreviated returns the formula of an ABBR block.
func abbreviated(block []token) []token {
	return slices.DeleteFunc(slices.Clone(block[2:]), func(t token) bool { return t.is(":=", ";", "END_ABBR") })
}

func (f *File) copy(tokens []token) {
	f.out.Copy(tokens[0].pos, f.text[tokens[0].offset:tokens[len(tokens)-1].end()])
}
