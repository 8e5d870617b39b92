package rodin

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
)

// description makes a folder a project that Rodin builds.
const description = `<projectDescription>
	<name>%s</name>
	<buildSpec><buildCommand><name>org.rodinp.core.rodinbuilder</name></buildCommand></buildSpec>
	<natures><nature>org.rodinp.core.rodinnature</nature></natures>
</projectDescription>
`

// badName matches what cannot name a file on every system, or would hide it or lead out of its folder.
var badName = regexp.MustCompile(`^$|^[. ]|[. ]$|[/\\:*?"<>|\p{Cc}]`)

// Write writes a zip that holds p as the project of that name. The same model always gives the same bytes.
func Write(out io.Writer, name string, p *eventb.Project) error {
	files := []*writer{{name: ".project"}}
	fmt.Fprintf(files[0], xml.Header+description, escape(name))
	for _, c := range p.Contexts {
		files = append(files, component(c.Name, contextExt, c.Comment, func(w *writer) {
			w.targets("extendsContext", c.Extends...)
			w.identifiers("carrierSet", c.Sets)
			w.identifiers("constant", c.Constants)
			w.clauses("axiom", "predicate", c.Axioms)
		}))
	}
	for _, m := range p.Machines {
		files = append(files, component(m.Name, machineExt, m.Comment, func(w *writer) { w.machine(m) }))
	}
	if err := checkNames(name, files[1:]); err != nil {
		return err
	}
	archive := zip.NewWriter(out)
	for _, f := range files {
		header := &zip.FileHeader{Name: name + "/" + f.name + f.ext, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
		entry, err := archive.CreateHeader(header)
		if err == nil {
			_, err = f.WriteTo(entry)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

func checkNames(project string, components []*writer) error {
	all := []string{project}
	for _, c := range components {
		// Rodin names the proofs of a component without its kind, and some systems ignore case.
		if slices.ContainsFunc(all[1:], func(other string) bool { return strings.EqualFold(other, c.name) }) {
			return fmt.Errorf("two components would share the files of %s in Rodin; rename one", names.Quote(c.name))
		}
		all = append(all, c.name)
	}
	if i := slices.IndexFunc(all, badName.MatchString); i >= 0 {
		return fmt.Errorf("%s cannot be the name of a file or a project in Rodin; use letters, digits and _", names.Quote(all[i]))
	}
	return nil
}

// A writer makes one file.
type writer struct {
	bytes.Buffer
	name, ext    string
	count, depth int
}

func component(name, ext, comment string, children func(*writer)) *writer {
	w := &writer{name: name, ext: ext}
	w.WriteString(xml.Header)
	w.element(roots[ext].kind, func() { children(w) }, "configuration", core+"fwd", "comment", comment)
	return w
}

// element writes the attributes that have a value. They come as pairs of a name and a value.
func (w *writer) element(kind string, children func(), attributes ...string) {
	indent := strings.Repeat("\t", w.depth)
	own := fmt.Sprintf(`name="e%d"`, w.count) // Rodin loses an element that has the name of a sibling.
	if w.count++; w.depth == 0 {
		own = `version="` + roots[w.ext].version + `"`
	}
	w.WriteString(indent + "<" + core + kind + " " + own)
	for i := 0; i < len(attributes); i += 2 {
		if value := attributes[i+1]; value != "" {
			fmt.Fprintf(w, ` %s="%s"`, core+attributes[i], escape(value))
		}
	}
	if children == nil {
		w.WriteString("/>\n")
		return
	}
	w.WriteString(">\n")
	w.depth++
	children()
	w.depth--
	w.WriteString(indent + "</" + core + kind + ">\n")
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A Builder takes all.
	return escaped.String()
}

func (w *writer) targets(kind string, targets ...string) {
	for _, target := range targets {
		w.element(kind, nil, "target", target)
	}
}

func (w *writer) identifiers(kind string, list []*eventb.Formula) {
	for _, f := range list {
		w.element(kind, nil, "identifier", f.Name)
	}
}

func (w *writer) clauses(kind, attribute string, list []eventb.Clause) {
	for _, c := range list {
		theorem := ""
		if c.Theorem {
			theorem = "true"
		}
		w.element(kind, nil, "label", c.Label, attribute, c.Formula.String(), "theorem", theorem, "comment", c.Comment)
	}
}

func (w *writer) machine(m *eventb.Machine) {
	if m.Refines != "" {
		w.targets("refinesMachine", m.Refines)
	}
	w.targets("seesContext", m.Sees...)
	w.identifiers("variable", m.Variables)
	w.clauses("invariant", "predicate", m.Invariants)
	w.clauses("variant", "expression", m.Variants)
	for _, e := range m.Events {
		// Rodin refuses an event that leaves out its convergence, or whether it is extended.
		w.element("event", func() { w.event(e) },
			"label", e.Name, "convergence", strconv.Itoa(int(e.Convergence)), "extended", strconv.FormatBool(e.Extended), "comment", e.Comment)
	}
}

func (w *writer) event(e *eventb.Event) {
	if e.Name != eventb.Initialisation { // It always refines its like, and Rodin warns if it says so.
		w.targets("refinesEvent", e.Refines...)
	}
	w.identifiers("parameter", e.Parameters)
	w.clauses("guard", "predicate", e.Guards)
	w.clauses("witness", "predicate", e.Witnesses)
	for _, a := range e.Actions {
		w.element("action", nil, "label", a.Label, "assignment", a.String(), "comment", a.Comment)
	}
}
