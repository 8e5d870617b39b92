package tags

import (
	"slices"
	"strings"
	"unicode"

	"github.com/plcmon/plcmon/internal/text/names"
)

// A variable is a declaration in a PLC's program.
type variable struct {
	Tag
	typ, initial string
	// scope is the name of its list or program. isQualified says that it is written with that name before its own.
	scope                   string
	isQualified, isConstant bool
}

// addVariables takes the constants first, since an array may stand before those that bound it.
func (l *list) addVariables(all []variable) error {
	for _, v := range all {
		if v.isConstant {
			l.define(v.scope, v.Name, v.initial)
		}
	}
	for _, v := range all {
		if v.isQualified {
			v.Name = v.scope + "." + v.Name
		}
		if v.isConstant {
			v.spoil("it is a constant, not a signal; write its value in the requirements")
		}
		if err := l.declare(v.Tag, v.typ); err != nil {
			return err
		}
	}
	return nil
}

var (
	startsGlobals = pattern(`(?im)^[ \t]*(?:\{.*\}[ \t]*|\(\*.*\*\)[ \t]*)?VAR_GLOBAL\b`)
	// declaration matches one without its initial value.
	declaration = pattern(`(?is)^([\pL_][\pL\pN_]*(?:\s*,\s*[\pL_][\pL\pN_]*)*)(?:\s+AT\s*(%[^\s:]+))?\s*:([^=].*?)(?:\bREF=(.*))?$`)
)

// maxDeclaration bounds the names, the address and the type. An initial value may be longer.
const maxDeclaration = 64 << 10

// A mark is the start of a block with its qualifiers, the end of a block, or the end of a declaration.
type mark struct {
	start, end                int
	opens, closes, isConstant bool
}

// nextMark returns the first one at or after from. A regular expression would take seconds for a large file.
func nextMark(code string, from int) (m mark, found bool) {
	for at := from; at < len(code); {
		word := firstWord(code[at:])
		m = mark{start: at, end: at + max(1, len(word)), opens: strings.EqualFold(word, "VAR_GLOBAL"), closes: strings.EqualFold(word, "END_VAR")}
		for m.opens {
			rest := strings.TrimLeftFunc(code[m.end:], unicode.IsSpace)
			word = firstWord(rest)
			if !slices.ContainsFunc(qualifiers, func(q string) bool { return strings.EqualFold(q, word) }) {
				break
			}
			m.end, m.isConstant = len(code)-len(rest)+len(word), m.isConstant || strings.EqualFold(word, "CONSTANT")
		}
		if m.opens || m.closes || code[at] == ';' {
			return m, true
		}
		at = m.end
	}
	return mark{}, false
}

var qualifiers = []string{"CONSTANT", "RETAIN", "NON_RETAIN", "PERSISTENT", "INTERNAL"}

func firstWord(text string) string {
	for i, c := range text {
		if c != '_' && !unicode.IsLetter(c) && !unicode.IsNumber(c) {
			return text[:i]
		}
	}
	return text
}

// splitDeclaration returns nil, or the whole, the names, the address, the type and the initial value.
func splitDeclaration(statement string) []string {
	head, initial, _ := strings.Cut(statement, ":=")
	if head = strings.TrimSpace(head); len(head) > maxDeclaration {
		return nil
	}
	parts := declaration().FindStringSubmatch(head)
	if parts != nil {
		parts[4] += initial
	}
	return parts
}

// readGlobals reads the VAR_GLOBAL blocks of Structured Text that starts on this line of the file.
func (l *list) readGlobals(text, scope string, line int) error {
	s := source{text: strings.ReplaceAll(text, "\u00a0", " "), firstLine: line, comments: map[int]string{}}
	if err := s.blank(l); err != nil {
		return err
	}
	code := string(s.code)
	var all []variable
	isOpen, isConstant, from, counted := false, false, 0, 0
	lineAt := func(at int) int {
		line, counted = line+strings.Count(code[counted:at], "\n"), at
		return line
	}
	for m, found := nextMark(code, 0); found; m, found = nextMark(code, from) {
		before, isBlockMark := code[from:m.start], m.opens || m.closes
		statement := strings.TrimSpace(before)
		start, end := lineAt(from+strings.Index(before, statement)), lineAt(m.start)
		from = m.end
		if isOpen && statement != "" {
			parts := splitDeclaration(statement)
			if parts == nil || isBlockMark || swallowsNext(parts[3], parts[4]) {
				return l.errorAt(start, "cannot read the declaration %s; write it as Name AT %%QX0.1 : BOOL; with a semicolon at its end", names.Quote(statement))
			}
			for name := range strings.SplitSeq(parts[1], ",") {
				tag := Tag{Name: strings.TrimSpace(name), Address: parts[2], Comment: s.comments[end], Line: start}
				if tag.Address != "" && !strings.Contains(tag.Address, "*") && strings.Contains(parts[1], ",") {
					tag.spoil("several names share one address; declare each on its own")
				}
				if all = append(all, variable{tag, parts[3], parts[4], scope, s.isQualified, isConstant}); len(all) > maxTags {
					return l.tooMany(start)
				}
			}
		}
		if isBlockMark {
			isOpen, isConstant = m.opens, m.isConstant
		}
	}
	if isOpen {
		return l.errorAt(line, "VAR_GLOBAL has no END_VAR; add it, or is the file cut short?")
	}
	return l.addVariables(all)
}

// swallowsNext reports whether a missing semicolon has joined two declarations.
func swallowsNext(typ, initial string) bool {
	return strings.Contains(strings.ReplaceAll(typ, ":=", ""), ":") || strings.Contains(initial, ":") && nextDeclaration().MatchString(initial)
}

var nextDeclaration = pattern(`\s:[^=]|:\s`)

// source parts Structured Text from its comments, pragmas and strings.
type source struct {
	text      string
	firstLine int
	// code is the text with spaces in place of those.
	code []byte
	// comments holds the first one that starts on each line.
	comments    map[int]string
	isQualified bool
}

func (s *source) blank(l *list) error {
	s.code = []byte(s.text)
	line := s.firstLine
	for at := 0; at < len(s.text); {
		length := asideLength(s.text[at:])
		if length < 0 {
			return l.errorAt(line, "a comment, pragma or string opens here and never closes; close it, or is the file cut short?")
		}
		switch aside := s.text[at : at+length]; {
		case aside == "" || aside[0] == '\'' || aside[0] == '"':
		case aside[0] == '{':
			s.isQualified = s.isQualified || strings.Contains(strings.ToLower(aside), "'qualified_only'")
		case s.comments[line] == "":
			s.comments[line] = strings.Join(strings.Fields(strings.Trim(strings.TrimSuffix(aside[2:], "*)"), "/*")), " ")
		}
		for end := at + max(length, 1); at < end; at++ {
			if s.code[at] == '\n' {
				line++
			} else if length > 0 {
				s.code[at] = ' '
			}
		}
	}
	return nil
}

// asideLength returns the length of the comment, pragma or string that text starts with: 0 if there is none, and -1 if it has no end.
func asideLength(text string) int {
	switch first := text[0]; {
	case strings.HasPrefix(text, "//"):
		line, _, _ := strings.Cut(text, "\n")
		return len(line)
	case strings.HasPrefix(text, "(*"):
		return nestedLength(text, "(*", "*)")
	case strings.HasPrefix(text, "/*"):
		return nestedLength(text, "/*", "*/")
	case first == '{':
		return nestedLength(text, "{", "}")
	case first != '\'' && first != '"':
		return 0
	}
	for i := 1; i < len(text) && text[i] != '\n'; i++ {
		switch text[i] {
		case text[0]:
			return i + 1
		case '$':
			i++
		}
	}
	return -1
}

func nestedLength(text, opening, closing string) int {
	for i, depth := 0, 0; i < len(text); {
		switch {
		case strings.HasPrefix(text[i:], opening):
			i, depth = i+len(opening), depth+1
		case !strings.HasPrefix(text[i:], closing):
			i++
		case depth == 1:
			return i + len(closing)
		default:
			i, depth = i+len(closing), depth-1
		}
	}
	return -1
}
