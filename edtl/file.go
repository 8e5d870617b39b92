package edtl

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

// file is a source file on its way to a Spec. Its formulas stay tokens until the whole file is read,
// because what a word means depends on declarations that may come later.
type file struct {
	faults
	set    *set
	root   *document
	parsed notation.File

	included  map[*syntax.Include]*document // by the INCLUDE that names it first
	including []*document                   // the way to the INCLUDE that is being read
	lists     []string                      // the keys of the tag lists

	// These are by names.Key.
	scope     map[string]*definition
	templates map[string]*template
	arrays    map[string][]bounds
	enums     map[string]*enum
	values    map[string][]namedValue // Idle
	qualified map[string]namedValue   // Step#Idle

	interval     time.Duration
	signals      []Signal
	definitions  []*definition
	drafts       []*draft
	repeated     []*draft // those that an earlier file of the set has taken
	conditions   []*condition
	uses         []use
	ownTemplates []*template // those written in the file itself
	locals       int         // names that belong to one USE or one round of a FOR

	known []string   // for hints
	plain *plainFile // nil for most files

	hasForms   bool // INCLUDE, TYPE, TEMPLATE and the like
	declares   bool // signals, so an unknown name is an error
	infers     bool // a signal has no type yet
	lacksFile  bool // an INCLUDE has failed
	incomplete bool // an error has kept declarations from being read, so unknown names are not reported

	parts      int // of formulas, so far
	reread     int // bytes of macros, at each use
	printed    int // bytes of the names and strings in them
	size       int // of what the forms have made
	compared   int // names, for hints
	overflowed bool
}

// draft is a requirement whose formulas are not parsed yet.
type draft struct {
	Requirement
	formulas     [6]syntax.Formula // in the order of attributeNames; nil if omitted
	tolerance    syntax.Formula
	ownSemantics bool
	in           *frame
}

func (s *set) newFile(name string, written notation.Notation, text string) *file {
	root := &document{name: name, text: source.Normalize(text)}
	return &file{
		faults: faults{documents: []*document{root}}, set: s, root: root, parsed: notation.File{Name: name, Notation: written},
		included: map[*syntax.Include]*document{}, scope: map[string]*definition{}, templates: map[string]*template{},
		arrays: map[string][]bounds{}, enums: map[string]*enum{}, values: map[string][]namedValue{}, qualified: map[string]namedValue{},
	}
}

// resolve reads the formulas. The Spec is whole only if there is no error.
func (f *file) resolve() (*Spec, ErrorList) {
	if f.overflowed {
		return nil, f.sorted()
	}
	f.plain = f.asPlain()
	for _, d := range f.definitions {
		f.checkDefinition(d)
	}
	spec := &Spec{Interval: f.interval, Requirements: f.requirements()}
	conditions := make([]*formula.Node, len(f.conditions))
	for i, c := range f.conditions {
		conditions[i] = f.parseCondition(c)
	}
	if spec.Signals = f.signals; f.infers {
		spec.Signals = inferSignals(f.signals, spec.Requirements)
		f.parsed.Meant = f.slips(spec.Signals[len(f.signals):])
	}
	// What is left without a type is tags that nothing uses.
	spec.Signals = slices.DeleteFunc(spec.Signals, func(s Signal) bool { return s.Type == "" })

	for i, c := range f.conditions {
		f.within = c.in
		f.checkAttribute("the condition of WHILE", conditions[i], c.tokens[0].Pos)
		if isEdge(conditions[i]) {
			f.add(c.tokens[0].Pos, "WHILE needs a state, but %s is an edge and lasts one scan; put it in the TRIGGER, or use a level", brief(conditions[i]))
		}
	}
	for i, d := range f.drafts {
		f.within = d.in
		for k, attribute := range spec.Requirements[i].attributes() {
			pos := attribute.Pos
			if len(d.Uses()) > 0 && d.formulas[k] != nil {
				pos = d.formulas[k][0].Pos // in the template, even if all of the formula is an argument
			}
			f.checkAttribute(attributeNames[k], attribute.Node, pos)
		}
	}
	f.within = nil
	if len(f.enums) > 0 {
		spec.qualifyNames()
	}
	f.checkPrintedSize(spec)
	for key, d := range f.scope {
		if d.spare {
			f.parsed.Spare = append(f.parsed.Spare, key)
		}
	}
	slices.Sort(f.parsed.Spare)
	spec.origin = notation.From(f.parsed)
	return spec, f.sorted()
}

func (f *file) requirements() []Requirement {
	all := make([]Requirement, len(f.drafts))
	ids := make(map[string]*draft, len(f.drafts))
	for i, d := range f.drafts {
		f.within = d.in
		key := names.Key(d.ID)
		if earlier := ids[key]; earlier != nil && f.isNew(d.Pos) && (!f.incomplete || !d.in.expanded()) {
			where := strings.TrimSpace(place(earlier.Pos, d.Pos) + " " + earlier.in.String())
			f.add(d.Pos, "requirement %s is already defined %s; give this one another id", names.Quote(d.ID), where)
		}
		ids[key], all[i] = d, f.requirement(d)
	}
	f.within = nil
	return all
}

func (f *file) semantics(d *draft) Semantics {
	if semantics := cmp.Or(d.in.document.semantics, f.root.semantics); semantics != nil && !d.ownSemantics {
		return *semantics
	}
	return d.Semantics
}

func (f *file) requirement(d *draft) Requirement {
	r := d.Requirement
	in := d.in
	r.Semantics = f.semantics(d)
	for i, attribute := range r.attributes() {
		if d.formulas[i] != nil {
			attribute.Node = f.parseFormula(f.substitute(d.formulas[i], in), nil)
		}
	}
	for c := in.while; c != nil; c = c.outer {
		f.restrict(&r, c)
	}
	if d.tolerance != nil {
		r.Tolerance = f.parseTolerance(f.substitute(d.tolerance, in))
	}
	r.fillDefaults()
	return r
}

// checkDefinition finds the faults of a constant or macro even if nothing uses it.
func (f *file) checkDefinition(d *definition) {
	if d.kind == signalDefinition {
		return
	}
	defer f.enter(d.in)()
	f.checkParameters(d.parameters)
	arguments := map[string]*argument{}
	for _, parameter := range d.parameters {
		arguments[names.Key(parameter.Text)] = &argument{node: invalid(parameter.Pos)}
	}
	d.expanding = true
	body := f.parseFormula(d.body, arguments)
	d.expanding = false
	if d.kind == constantDefinition {
		d.typeName, _ = f.declaredType(d.written)
		f.checkConstant(d, body)
	}
}

func (f *file) checkConstant(d *definition, value *formula.Node) {
	if signal := value.Find(formula.Signal); signal != nil {
		f.add(signal.Pos, "a constant cannot depend on the signal %q; use ABBR for that", signal.Text)
		return
	}
	want, width := formula.Declared(d.typeName)
	got := f.checkTypes(value)
	if got != want && got != formula.Invalid && want != formula.Invalid && (got != formula.Int || want != formula.Real) {
		f.add(d.body[0].Pos, "%s is declared %s, but its value is %s; change one of them", d.name, d.typeName, got)
	} else if value.Op == formula.Literal && !fits(value.Int, width) {
		f.add(d.body[0].Pos, "the value of %s does not fit in %s; use a wider type", d.name, d.typeName)
	}
}

// invalid stands in for a formula whose error has been reported.
func invalid(pos Position) *formula.Node { return &formula.Node{Op: formula.Literal, Pos: pos} }

// oneLine joins the lines of a text, which must be printable between quotes.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
