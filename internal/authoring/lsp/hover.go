package lsp

import (
	"fmt"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/explain"
	"github.com/plcmon/plcmon/internal/check/meaning"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

// maxExplained keeps the hover over a block in a long FOR readable.
const maxExplained = 8

func (s *server) hover(params protocol.TextDocumentPositionParams) (*protocol.Hover, error) {
	c := s.open.cursorAt(params)
	if c == nil || c.inComment() {
		return nil, nil
	}
	var parts []string
	found, isSymbol := s.open.symbolAt(c)
	if isSymbol = isSymbol && !c.isOnID(); isSymbol {
		if parts = append(parts, code("edtl", found.heading())); found.comment != "" {
			parts = append(parts, code("text", found.comment))
		}
	}
	if !isSymbol || found.kind == templateKind {
		parts = append(parts, s.explainAt(c)...)
	}
	if len(parts) == 0 {
		return nil, nil
	}
	return &protocol.Hover{Contents: protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: strings.Join(parts, "\n\n")}}, nil
}

// isOnID reports whether the cursor is on the id of a REQ or a USE, which may also be the name of a signal.
func (c *cursor) isOnID() bool {
	before, _ := c.word()
	statement := c.statement(before)
	return len(statement) > 0 && slices.ContainsFunc([]string{"REQ", "USE"}, statement[len(statement)-1].Is)
}

// explainAt returns a paragraph for each requirement that the block at the cursor makes.
func (s *server) explainAt(c *cursor) (paragraphs []string) {
	// In the other notations, a requirement starts on this line.
	isHere := func(r *edtl.Requirement) bool { return r.Pos.File == c.name && r.Pos.Line == c.pos.Line }
	if use, ok := inside[*syntax.Use](c); ok {
		isHere = func(r *edtl.Requirement) bool {
			return slices.ContainsFunc(r.Uses(), func(pos edtl.Position) bool { return holds(use, pos) })
		}
	} else if block, ok := inside[*syntax.Requirement](c); ok {
		isHere = func(r *edtl.Requirement) bool { return holds(block, r.Pos) }
	}
	spec, err := loader(c.document, s.open.mainFile(c.document)).load()
	if err != nil {
		return nil
	}
	var count int
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		if !isHere(r) {
			continue
		}
		if count++; count <= maxExplained {
			paragraphs = append(paragraphs, "**"+plain(r.ID)+"**: "+plain(sentence(spec, r)))
		}
	}
	if count > maxExplained {
		paragraphs = append(paragraphs, fmt.Sprintf("And %d more.", count-maxExplained))
	}
	return paragraphs
}

func sentence(spec *edtl.Spec, r *edtl.Requirement) string {
	if r.Tolerance == nil {
		return meaning.SentenceIn(spec, r)
	}
	e, _ := explain.Explain(spec, r) // Only this adds the tolerance. An error is about the examples.
	return e.Sentence
}

// plain keeps a user's text from being read as Markdown.
func plain(text string) string {
	var b strings.Builder
	for _, r := range names.Printable(text) {
		if strings.ContainsRune("\\`*_[]<&~|", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// code fences text, with more marks than it has in a row.
func code(language, text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence
}
