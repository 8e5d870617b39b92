package rodin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
	"github.com/plcmon/plcmon/internal/text/xmltree"
)

// core starts the name of each of Rodin's own elements and attributes.
const core = "org.eventb.core."

// diagram is a drawing of UML-B. What it means stands beside it, as ordinary elements.
const diagram = "ac.soton.eventb.emf.core.extension.persistence.serialisedExtension"

// roots has the root element and the version of each kind of file.
var roots = map[string]struct{ kind, version string }{machineExt: {"machineFile", "5"}, contextExt: {"contextFile", "3"}}

// contents lists what may stand in an element. Anything else might change the meaning.
var contents = map[string][]string{
	"contextFile": {"extendsContext", "carrierSet", "constant", "axiom"},
	"machineFile": {"refinesMachine", "seesContext", "variable", "invariant", "variant", "event"},
	"event":       {"refinesEvent", "parameter", "guard", "witness", "action"},
}

// A reader fills a project, and keeps the first error.
type reader struct {
	project eventb.Project
	unread  map[string]file // by name and extension
	size    int
	err     error
}

// read reads the wanted files, each after those that it needs. A check of the project reports those that are missing.
func read(files []file, wanted ...file) (*eventb.Project, error) {
	r := &reader{unread: map[string]file{}}
	for _, f := range files {
		if _, ok := r.unread[f.name+f.ext]; ok {
			return nil, fmt.Errorf("%s: the project has two files of this name; remove one", f.place)
		}
		if r.unread[f.name+f.ext] = f; len(r.unread) > maxComponents {
			return nil, fmt.Errorf("%s: the project has more than the limit of %d components; split it", f.place, maxComponents)
		}
	}
	for _, f := range wanted {
		r.need(f.ext, f.name)
	}
	return &r.project, r.err
}

func (r *reader) need(ext string, components ...string) {
	for _, name := range components {
		f, ok := r.unread[name+ext]
		if delete(r.unread, name+ext); !ok || r.err != nil {
			continue
		}
		switch root, err := r.root(f); {
		case err != nil:
			r.err = err
		case ext == machineExt:
			r.machine(name, node{root, r, f.place, ""})
		default:
			r.context(name, node{root, r, f.place, ""})
		}
	}
}

func (r *reader) root(f file) (*xmltree.Element, error) {
	content, err := f.open()
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", f.place, err)
	}
	defer content.Close()
	text, err := textfile.ReadAll(f.place, content, textfile.MaxSize)
	if err != nil {
		return nil, err
	}
	if r.size += len(text); r.size > textfile.MaxSize {
		return nil, fmt.Errorf("%s: the components are larger than the limit of %d MiB together; choose fewer with --machine", f.place, textfile.MaxSize>>20)
	}
	document, fault := xmltree.Parse(text)
	switch want := roots[f.ext]; {
	case fault != nil:
		return nil, fmt.Errorf("%s:%d: %s; export the project again", f.place, fault.Line, fault.Message)
	case len(document.Children) != 1 || document.Children[0].Name != core+want.kind:
		return nil, fmt.Errorf("%s: this is no %s of Rodin; a model in text form belongs in a .eventb file", f.place, want.kind)
	case document.Children[0].Attribute("version") != want.version:
		return nil, fmt.Errorf("%s: plcmon reads only version %s of this format; open and save the project with Rodin 3", f.place, want.version)
	}
	return document.Children[0], nil
}

func (r *reader) context(name string, n node) {
	n.refuseUnknown()
	c := &eventb.Context{
		Name: name, Comment: n.get("comment"), Pos: n.pos(), Extends: each(n, "extendsContext", node.target),
		Sets: each(n, "carrierSet", node.identifier), Constants: each(n, "constant", node.identifier), Axioms: each(n, "axiom", node.clause),
	}
	r.need(contextExt, c.Extends...)
	r.project.Contexts = append(r.project.Contexts, c)
}

func (r *reader) machine(name string, n node) {
	n.refuseUnknown()
	refines := each(n, "refinesMachine", node.target)
	if len(refines) > 1 {
		n.fail("a machine can refine only one other; keep one of %s", names.List(refines))
	}
	m := &eventb.Machine{
		Name: name, Comment: n.get("comment"), Pos: n.pos(), Refines: cmp.Or(refines...), Sees: each(n, "seesContext", node.target),
		Variables: each(n, "variable", node.identifier), Invariants: each(n, "invariant", node.clause),
		Variants: each(n, "variant", node.variant), Events: each(n, "event", node.event),
	}
	if e := m.Event(eventb.Initialisation); e != nil { // Rodin passes over these.
		e.Refines, e.Convergence, e.Extended = nil, eventb.Ordinary, e.Extended && m.Refines != ""
	}
	r.need(machineExt, refines...)
	r.need(contextExt, m.Sees...)
	r.project.Machines = append(r.project.Machines, m)
}

// A node is an element, and where it stands.
type node struct {
	*xmltree.Element
	reader *reader
	place  string
	labels string // such as move/grd1, since Rodin shows no lines
}

func (n node) child(e *xmltree.Element) node {
	return node{e, n.reader, n.place, strings.Trim(n.labels+"/"+e.Attribute(core+"label"), "/")}
}

// each reads the children of one kind. Rodin mixes the kinds in any order.
func each[T any](n node, kind string, read func(node) T) (list []T) {
	for _, e := range n.Children {
		if e.Name == core+kind && n.reader.err == nil {
			list = append(list, read(n.child(e)))
		}
	}
	return list
}

func (n node) kind() string { return strings.TrimPrefix(n.Name, core) }

func (n node) refuseUnknown() {
	for _, e := range n.Children {
		if child := n.child(e); strings.HasPrefix(e.Name, core) && slices.Contains(contents[n.kind()], child.kind()) {
			child.refuseUnknown()
		} else if e.Name != diagram && n.reader.err == nil {
			child.fail("plcmon does not know the element %s here, and it may change the meaning; write the model without its plug-in", names.Printable(e.Name))
		}
	}
}

func (n node) pos() eventb.Position {
	return eventb.Position{File: strings.TrimSuffix(fmt.Sprintf("%s:%d: %s", n.place, n.Line, n.labels), ": ")}
}

// start is the position of a formula, whose lines and columns count from its own start.
func (n node) start() eventb.Position { return eventb.Position{File: n.pos().File, Line: 1, Column: 1} }

func (n node) keep(err error) { n.reader.err = cmp.Or(n.reader.err, err) }

func (n node) fail(format string, args ...any) { n.keep(eventb.Errorf(n.pos(), format, args...)) }

func (n node) get(attribute string) string { return strings.TrimSpace(n.Attribute(core + attribute)) }

func (n node) required(attribute string) string {
	value := n.get(attribute)
	if value == "" {
		n.fail("this %s has no %s; complete it or remove it", n.kind(), attribute)
	}
	return value
}

// choice returns the index of an attribute's value. The first is the default.
func (n node) choice(attribute string, values ...string) int {
	i := slices.Index(values, cmp.Or(n.get(attribute), values[0]))
	if i < 0 {
		n.fail("%s is %s; it must be one of %s", attribute, names.Quote(n.get(attribute)), names.List(values))
	}
	return i
}

func (n node) is(attribute string) bool { return n.choice(attribute, "false", "true") == 1 }

func (n node) target() string { return n.required("target") }

func (n node) formula(attribute string) *eventb.Formula {
	f, err := eventb.ParseFormula(n.start(), n.required(attribute))
	n.keep(err)
	return f
}

func (n node) identifier() *eventb.Formula {
	f := n.formula("identifier")
	if f != nil && f.Op != eventb.Name {
		n.fail("%s cannot be the name of a %s; rename it", names.Quote(n.get("identifier")), n.kind())
	}
	return f
}

func (n node) clause() eventb.Clause {
	return eventb.Clause{Label: n.required("label"), Comment: n.get("comment"), Pos: n.pos(), Theorem: n.is("theorem"), Formula: n.formula("predicate")}
}

// variant gives Rodin's label to one that has none.
func (n node) variant() eventb.Clause {
	return eventb.Clause{Label: cmp.Or(n.get("label"), "vrn"), Comment: n.get("comment"), Pos: n.pos(), Formula: n.formula("expression")}
}

func (n node) action() eventb.Action {
	a, err := eventb.ParseAction(n.start(), n.required("assignment"))
	n.keep(err)
	a.Label, a.Comment, a.Pos = n.required("label"), n.get("comment"), n.pos()
	return a
}

func (n node) event() *eventb.Event {
	return &eventb.Event{
		Name: n.required("label"), Comment: n.get("comment"), Pos: n.pos(),
		Convergence: eventb.Convergence(n.choice("convergence", "0", "1", "2")), Extended: n.is("extended"),
		Refines: each(n, "refinesEvent", node.target), Parameters: each(n, "parameter", node.identifier),
		Guards: each(n, "guard", node.clause), Witnesses: each(n, "witness", node.clause), Actions: each(n, "action", node.action),
	}
}
