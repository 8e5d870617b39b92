// Package syntax reads the text form of EDTL into a tree that keeps every token, comment and place.
//
// It takes any text, however broken, and opens no file. Package edtl gives the tree its meaning.
// In a tree with faults, a Token may be zero, and a Formula nil or without any token but its last.
package syntax

import (
	"iter"

	"github.com/plcmon/plcmon/internal/lang/source"
)

// File is a parsed text. Only space lies between its Tokens and Comments.
type File struct {
	// Tokens has all tokens in order. The last has the kind End.
	Tokens   []Token
	Comments []Token
	Blocks   []Node
	// Faults has one for each hole too.
	Faults []source.Fault
}

// Node is a pointer to one of the types below that embed a Span.
// A token that is in no child of a node is that node's own: a keyword, a spare semicolon, or what a fault made the parser skip.
type Node interface {
	Tokens() []Token
}

// Span is the part of File.Tokens that a node covers, with its END_ word or its semicolon. It is never empty.
type Span []Token

// Tokens returns s.
func (s Span) Tokens() []Token { return s }

// Assignment is "Name := Value;": a setting of the file, or an attribute or annotation of a requirement.
// It is also `NL: "text";`, and one name of an Enum, which has no semicolon and may have no Value.
type Assignment struct {
	Span
	Name  Token
	Value Formula
}

// Include is "INCLUDE 'path';".
type Include struct {
	Span
	Path Token
}

// Tags is "TAGS 'path';".
type Tags struct {
	Span
	Path Token
}

// Variables is a block that starts with VAR, VAR_INPUT, VAR_OUTPUT or VAR_INIT. The last has no Declarations.
type Variables struct {
	Span
	Constant bool
	// Counters are the port counters of the EDTL authors' editor, which come first. They have no effect.
	Counters     []*Assignment
	Declarations []*Declaration
}

// Declaration is "a, b[i] AT %IX0.0 : ARRAY[1..2] OF Type := Value;".
type Declaration struct {
	Span
	// Names has more than one token for a name whose index is not a plain number.
	Names   []Formula
	Address Token
	Bounds  []Bounds // one for each dimension of an array
	Type    Token
	Value   Formula
}

// Bounds is "From..To" in an array, or "From TO To" in a loop.
type Bounds struct{ From, To Formula }

// Types is "TYPE … END_TYPE".
type Types struct {
	Span
	Enums []*Enum
}

// Enum is "Name : (Idle := 0, Running);".
type Enum struct {
	Span
	Name   Token
	Values []*Assignment
}

// Macro is a block that starts with ABBR or MACROS. Its Name is nil after a fault.
type Macro struct {
	Span
	Name       Formula
	Parameters []Token
	Body       Formula
}

// Requirement is "REQ ID 'Description' … END_REQ".
type Requirement struct {
	Span
	// ID is one quoted name, or tokens without space between them, as in or lamp[i].
	ID          Formula
	Description Token
	Attributes  []*Assignment
}

// Template is "TEMPLATE Name(Parameters) Blocks END_TEMPLATE".
type Template struct {
	Span
	Name       Token
	Parameters []Token
	Blocks     []Node
}

// Use is "USE ID : Template(Arguments);". Its Template is zero if it could not be read to its end.
type Use struct {
	Span
	ID        Formula // as that of a Requirement
	Template  Token
	Arguments []Formula
}

// For is "FOR Index := From TO To DO Blocks END_FOR".
type For struct {
	Span
	Index Token
	Bounds
	Blocks []Node
}

// While is "WHILE Condition DO Blocks END_WHILE".
type While struct {
	Span
	Condition Formula
	Blocks    []Node
}

// Children returns the nodes directly inside n.
func Children(n Node) []Node {
	switch n := n.(type) {
	case *Variables:
		return append(nodes(n.Counters), nodes(n.Declarations)...)
	case *Types:
		return nodes(n.Enums)
	case *Enum:
		return nodes(n.Values)
	case *Requirement:
		return nodes(n.Attributes)
	case *Template:
		return n.Blocks
	case *For:
		return n.Blocks
	case *While:
		return n.Blocks
	}
	return nil
}

func nodes[N Node](list []N) []Node {
	all := make([]Node, len(list))
	for i, n := range list {
		all[i] = n
	}
	return all
}

// All yields the nodes and all inside them, in the order of the text.
func All(list []Node) iter.Seq[Node] {
	return func(yield func(Node) bool) { walk(list, yield) }
}

func walk(list []Node, yield func(Node) bool) bool {
	for _, n := range list {
		if !yield(n) || !walk(Children(n), yield) {
			return false
		}
	}
	return true
}
