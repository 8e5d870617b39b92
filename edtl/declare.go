package edtl

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

type definitionKind uint8

const (
	signalDefinition definitionKind = iota
	constantDefinition
	macroDefinition // an abbreviation is a macro without parameters
)

// definition is what a name stands for.
type definition struct {
	kind definitionKind
	name syntax.Token
	// typeName is empty after an error, and for a tag whose list gives no type.
	typeName   string
	written    syntax.Token // the type of a constant, which may be a TYPE that comes later
	parameters []syntax.Token
	body       syntax.Formula
	in         *frame
	expanding  bool

	signal int    // its index in file.signals
	listed bool   // in a tag list
	spare  bool   // nobody wrote it out, so it may well go unused
	fault  string // why a tag cannot be used
}

func (f *file) define(d *definition) {
	key := names.Key(d.name.Text)
	if earlier, taken := f.scope[key]; taken {
		if d.restates(earlier) {
			return
		}
		// Constants and macros are read before signals, but the one that comes first in the text counts.
		if d.name.Pos.File != earlier.name.Pos.File || d.name.Offset >= earlier.name.Offset || f.within.expanded() {
			f.alreadyDeclared(d.name, earlier.name)
			return
		}
		f.alreadyDeclared(earlier.name, d.name)
	}
	f.scope[key] = d
	f.definitions = append(f.definitions, d)
}

// restates reports whether a constant or macro is an earlier one again, as when two USEs are about one device.
func (d *definition) restates(earlier *definition) bool {
	same := func(a, b syntax.Token) bool {
		if a.Kind != b.Kind || a.Passed != b.Passed && len(d.parameters) > 0 {
			return false
		}
		return a.Kind == syntax.End || a.Text == b.Text || a.IsName() && names.Key(a.Text) == names.Key(b.Text)
	}
	return d.kind != signalDefinition && d.kind == earlier.kind && len(d.in.uses)+len(earlier.in.uses) > 0 &&
		same(d.written, earlier.written) && slices.EqualFunc(d.parameters, earlier.parameters, same) && slices.EqualFunc(d.body, earlier.body, same)
}

func (f *file) alreadyDeclared(name, earlier syntax.Token) {
	f.add(name.Pos, "%s is already declared %s; remove or rename one", name, place(earlier.Pos, name.Pos))
}

func isConstant(v *syntax.Variables, d *syntax.Declaration) bool { return v.Constant && d.Value != nil }

// readDefinitions defines the types, constants and macros of blocks.
func (f *file) readDefinitions(blocks []syntax.Node, in *frame) {
	defer f.enter(in)()
	for _, block := range blocks {
		switch b := block.(type) {
		case *syntax.Types:
			for i := 0; i < len(b.Enums) && !in.expands; i++ {
				f.defineEnum(b.Enums[i])
			}
		case *syntax.While:
			f.readDefinitions(b.Blocks, in)
		case *syntax.Macro:
			if b.Name != nil {
				f.defineFormula(&definition{kind: macroDefinition, parameters: b.Parameters}, b.Name, b.Body, in)
			}
		case *syntax.Variables:
			for _, d := range b.Declarations {
				for i := 0; i < len(d.Names) && isConstant(b, d); i++ {
					if d.Bounds != nil {
						f.add(d.Names[i][0].Pos, "a constant cannot be an ARRAY; declare each element, as in Limit[1] : INT := 5")
					}
					f.defineFormula(&definition{kind: constantDefinition, written: d.Type}, d.Names[i], d.Value, in)
				}
			}
		}
	}
}

func (f *file) defineFormula(d *definition, name, body syntax.Formula, in *frame) {
	inside := in.hiding(d.parameters)
	f.charge(in, name[0].Pos, blockCost*(1+len(d.parameters)))
	if f.chargeFormula(body, inside); f.stopped() {
		return
	}
	var ok bool
	if d.name, ok = f.declaredName(name, in); ok {
		d.body, d.in = f.substitute(body, inside), in
		f.define(d)
	}
	if !in.expands {
		f.noteRespeltParameters(d.parameters, body)
	}
}

// declaredName puts in the parameters of a name, and works out its indices.
func (f *file) declaredName(written syntax.Formula, in *frame) (syntax.Token, bool) {
	if len(written) == 2 && !in.expands {
		return written[0], true
	}
	if f.chargeFormula(written, in); f.stopped() {
		return syntax.Token{}, false
	}
	if b, bound := in.lookUp(written[0]); bound && b.name.Kind == syntax.End {
		f.notAName(written[0], b)
		return syntax.Token{}, false
	}
	tokens := f.substitute(written, in)
	if len(tokens) == 4 && tokens[0].Is("(") { // a name like that of an operator
		tokens = slices.Concat(tokens[1:2], tokens[3:])
	}
	p := f.newEarlyParser(tokens)
	name := p.indexed(p.Next())
	if !p.AtEnd() {
		p.expected("a name", "declare the whole word, and not a bit of it")
	}
	name.Pos, f.incomplete = written[0].Pos, f.incomplete || p.failed
	return name, !p.failed && name.IsName()
}

// declaredType returns "" after an error.
func (f *file) declaredType(t syntax.Token) (string, *Enum) {
	if t.Kind == syntax.End {
		return "", nil
	}
	name, _, _ := strings.Cut(strings.ToUpper(t.Text), "[") // STRING[80]
	typ, _ := formula.Declared(name)
	if typ == formula.String || typ != formula.Invalid && len(name) >= len(t.Text) {
		return name, nil
	}
	if e := f.enums[names.Key(t.Text)]; e != nil {
		return e.typeName, e.Enum
	}
	if f.isNew(t.Pos) && !f.incomplete {
		f.add(t.Pos, "unknown type %s; %s", t, names.Hint(t.Text, append(formula.TypeNames(), f.enumNames()...), "use BOOL, INT, WORD, REAL, TIME or STRING"))
	}
	return "", nil
}

var directions = map[string]Direction{"VAR": Internal, "VAR_INPUT": Input, "VAR_OUTPUT": Output}

// readSignals passes over initial values, which are the PLC's business.
func (f *file) readSignals(v *syntax.Variables, in *frame) {
	for _, d := range v.Declarations {
		if isConstant(v, d) || f.stopped() {
			continue
		}
		signal := Signal{Direction: directions[strings.ToUpper(v.Span[0].Text)], Address: d.Address.Text}
		signal.Type, signal.Enum = f.declaredType(d.Type)
		for _, written := range d.Names {
			name, ok := f.declaredName(written, in)
			signal.Name, signal.Pos = name.Text, name.Pos
			switch {
			case !ok:
			case d.Bounds != nil:
				f.declareArray(signal, d.Bounds, in)
			case f.checkBounds(name):
				if f.scope[names.Key(name.Text)] == nil {
					f.charge(in, name.Pos, blockCost+len(signal.Address))
				}
				f.declare(signal, &definition{name: name, spare: len(in.uses) > 0})
			}
		}
	}
}

// declare adds a signal, or what a further declaration says of it.
func (f *file) declare(signal Signal, d *definition) {
	d.name = syntax.Token{Kind: syntax.Quoted, Text: signal.Name, Pos: signal.Pos, Offset: d.name.Offset}
	earlier := f.scope[names.Key(signal.Name)]
	if earlier == nil || earlier.kind != signalDefinition {
		d.typeName, d.signal = signal.Type, len(f.signals)
		f.define(d)
		f.signals = append(f.signals, signal)
		return
	}
	known := &f.signals[earlier.signal]
	switch {
	case agree(*known, signal):
		f.remarkOnSpellings(earlier, d)
	case known.Pos.File == signal.Pos.File && !earlier.spare && !d.spare:
		f.alreadyDeclared(d.name, earlier.name)
		return
	default:
		f.add(signal.Pos, "%s is already declared %s as %s, but here as %s; remove or rename one, or make them agree",
			d.name, place(known.Pos, signal.Pos), known.writtenType(), signal.writtenType())
		return
	}
	if d.listed && !earlier.listed && signal.Type != "" { // the list knows the size
		known.Type = signal.Type
	}
	known.complete(signal)
	earlier.typeName, earlier.listed, earlier.spare = known.Type, earlier.listed || d.listed, earlier.spare || d.spare
}

// agree reports whether two declarations can be of one signal. A TYPE fits any integer.
func agree(a, b Signal) bool {
	aType, aWidth := formula.Declared(a.Type)
	bType, bWidth := formula.Declared(b.Type)
	switch {
	case a.Enum != nil && b.Enum != nil:
		return names.Key(a.Enum.Name) == names.Key(b.Enum.Name)
	case a.Type == "" || b.Type == "":
		return true
	}
	return aType == bType && (aWidth == bWidth || a.Enum != nil || b.Enum != nil)
}

// complete fills in what only a later declaration says.
func (s *Signal) complete(later Signal) {
	if s.Type == "" || s.Enum != nil && later.Enum == nil && later.Type != "" {
		s.Type = later.Type
	}
	s.Enum, s.Address, s.Direction = cmp.Or(s.Enum, later.Enum), cmp.Or(s.Address, later.Address), cmp.Or(s.Direction, later.Direction)
}

func (s *Signal) writtenType() string {
	if s.Enum != nil {
		return s.Enum.Name
	}
	return s.Type
}

// bounds is the first and the last index of an array or a FOR.
type bounds struct{ from, to int64 }

// count saturates above any limit.
func (b bounds) count() int { return int(min(uint64(b.to-b.from), maxExpandedSize)) + 1 }

func (f *file) readBounds(written syntax.Bounds, in *frame) (b bounds, ok bool) {
	if written.From == nil || written.To == nil {
		return b, false
	}
	from, hasFrom := f.wholeNumber(written.From, in)
	to, hasTo := f.wholeNumber(written.To, in)
	return bounds{from, to}, hasFrom && hasTo
}

// declareArray declares each element as a signal, such as Lamp[3] or Cell[1,2].
func (f *file) declareArray(array Signal, dimensions []syntax.Bounds, in *frame) {
	var all []bounds
	size := blockCost + len(array.Name)
	for _, written := range dimensions {
		b, ok := f.readBounds(written, in)
		if ok && b.to < b.from {
			f.add(written.From[0].Pos, "this array goes from %d down to %d; put the lower index first", b.from, b.to)
		}
		if !ok || b.to < b.from {
			f.incomplete = true
			return
		}
		all, size = append(all, b), int(min(int64(size+len(",0"))*int64(b.count()), maxExpandedSize+1))
	}
	if f.spend(array.Pos, size); f.stopped() {
		return
	}
	f.arrays[names.Key(array.Name)] = all
	elements := []string{array.Name}
	for i, b := range all {
		var longer []string
		for _, start := range elements {
			for k := range int64(b.count()) {
				longer = append(longer, start+string("[,"[min(i, 1)])+strconv.FormatInt(b.from+k, 10))
			}
		}
		elements = longer
	}
	for _, element := range elements {
		array.Name = element + "]"
		f.declare(array, &definition{spare: true})
		array.Address = "" // it is that of the first
	}
}

// checkBounds reports whether a name is declared, or is no element of an array, or has its indices in range.
func (f *file) checkBounds(t syntax.Token) bool {
	open := strings.LastIndexByte(t.Text, '[')
	if open < 0 {
		return true
	}
	all := f.arrays[names.Key(t.Text[:open])]
	if all == nil || f.scope[names.Key(t.Text)] != nil {
		return true
	}
	written, _, _ := strings.Cut(t.Text[open+1:], "]")
	indices := strings.Split(written, ",")
	inRange := len(indices) == len(all)
	var ranges []string
	for i, b := range all {
		index, err := strconv.ParseInt(indices[min(i, len(indices)-1)], 10, 64)
		inRange = inRange && err == nil && b.from <= index && index <= b.to
		ranges = append(ranges, fmt.Sprintf("%d..%d", b.from, b.to))
	}
	if !inRange {
		f.add(t.Pos, "the index of %s is out of range; the array has [%s]", t, strings.Join(ranges, ", "))
	}
	return inRange
}
