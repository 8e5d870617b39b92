package mostml

import (
	"slices"

	"github.com/plcmon/plcmon/internal/text/names"
)

// declaration gives an attribute its initial value, or else its range.
type declaration struct {
	Sentence
	name     word
	isRange  bool
	initial  word
	min, max int64
	// oneEnd says that a range lacks a bound. Unless it names an attribute, it is prose.
	oneEnd bool
}

// parseDeclaration reports whether p is "The x should be" with an initial value or a bound.
func (r *reader) parseDeclaration(p phrase) bool {
	verb := p.index("should", "shall", "must", "is")
	if verb < 1 || verb > 2 && !p.has("initialised", "initialized") && (!p.has("greater") || !p.has("less")) {
		return false
	}
	d := declaration{Sentence: r.current, name: p[min(1, verb-1)]}
	rest := p[verb+1:]
	if after, found := rest.cut("be"); found {
		rest = after
	}
	if len(rest) > 2 && rest[0].is("initialised", "initialized") && rest[1].is("to") {
		d.initial = rest[2]
		if r.isName(d.name) && r.isRemark(rest[3:]) {
			r.declarations = append(r.declarations, d)
		}
		return true
	}
	if c, bound, found := cutComparison(rest); !found || c == Equal || len(bound) == 0 || !isDigit(bound[0].text[0]) && !isLiteral(bound[0]) {
		return false
	}
	if d.isRange = true; r.isName(d.name) && r.parseRange(&d, rest) {
		r.declarations = append(r.declarations, d)
	}
	return true
}

// isRemark checks the unit and the free words that may end a declaration.
func (r *reader) isRemark(p phrase) bool {
	at := slices.IndexFunc(p, func(w word) bool { return w.is(meaningful...) || w.is(".", ",") || isLiteral(w) })
	return at < 0 || r.ends(p[at:])
}

// parseRange reads two bounds, in either order, with or without "and".
func (r *reader) parseRange(d *declaration, p phrase) bool {
	var hasMin, hasMax bool
	for range 2 {
		c, rest, found := cutComparison(p)
		if !found || len(rest) == 0 {
			break
		}
		bound, ok := r.number(rest[0])
		if !ok {
			return false
		}
		switch c {
		case Greater:
			d.min, hasMin = bound+1, true
		case GreaterOrEqual:
			d.min, hasMin = bound, true
		case Less:
			d.max, hasMax = bound-1, true
		case LessOrEqual:
			d.max, hasMax = bound, true
		}
		if p = skipUnit(rest); len(p) > 0 && p[0].is("and") {
			p = p[1:]
		}
	}
	switch {
	case !hasMin || !hasMax:
		d.oneEnd = true
		return true
	case d.min > d.max:
		r.fault(d.name.pos, "the range of %s is empty; put the lower bound after \"greater\"", d.name)
	default:
		return r.isRemark(p)
	}
	return false
}

// declareAttributes makes a variable of each attribute that has an initial value.
func (r *reader) declareAttributes() {
	for _, d := range r.declarations {
		if r.current = d.Sentence; !d.isRange {
			r.initialise(d)
		}
	}
	for _, d := range r.declarations {
		if r.current = d.Sentence; d.isRange {
			r.bound(d)
		}
	}
	for _, v := range r.model.Variables {
		if r.current = v.Origin; v.Kind == Integer && v.Range.ID == "" && !r.unread[names.Key(v.Name)] {
			r.fault(v.Origin.Pos, `the integer %q has no range; add "The %s should be greater or equal to 0 and less or equal to 100."`, v.Name, v.Name)
		}
	}
}

func (r *reader) initialise(d declaration) {
	key := names.Key(d.name.text)
	if earlier := r.attributes[key]; earlier != nil {
		r.fault(d.name.pos, "%s is already initialised by %s; remove one", d.name, earlier.Origin.place())
		return
	}
	if problem := r.whyNoAttribute(d); problem != "" {
		r.fault(d.name.pos, "%s %s", d.name, problem)
		r.unread[key] = true
		return
	}
	v := &Variable{Name: d.name.text, Origin: d.Sentence, Min: -1 << 31, Max: 1<<31 - 1}
	if d.initial.is("TRUE", "FALSE") {
		v.Kind, v.Min, v.Max = Boolean, 0, 1
	} else if d.initial.isQuoted() {
		v.Kind, v.Min = Named, 0
	}
	v.Initial, _ = r.constant(v, d.initial)
	r.attributes[key] = r.add(v)
}

// whyNoAttribute says what keeps a declaration from making an attribute, if anything does.
func (r *reader) whyNoAttribute(d declaration) string {
	switch {
	case d.name.is("state", "mode"):
		return "cannot be an attribute; rename it, or to choose the initial state or mode, put a rule that leaves it first"
	case d.name.is("signal"):
		return "cannot be an attribute; rename it"
	case names.Key(d.name.text) == names.Key(r.model.Counter):
		return "counts the steps, so it cannot be an attribute too; rename one of them"
	case !isLiteral(d.initial):
		return "cannot start as " + d.initial.String() + "; write a whole number, TRUE, FALSE, or some text in quotes"
	}
	return ""
}

func (r *reader) bound(d declaration) {
	if d.oneEnd && r.attributes[names.Key(d.name.text)] == nil {
		r.model.Informal = append(r.model.Informal, d.Sentence)
		return
	}
	switch v := r.attribute(d.name, "has a range, but no initial value"); {
	case v == nil:
	case d.oneEnd:
		r.fault(d.name.pos, `the range of %s needs both ends; write "greater or equal to 0 and less or equal to 100"`, d.name)
		r.unread[names.Key(v.Name)] = true
	case v.Kind != Integer:
		r.fault(d.name.pos, "%s is %s, and only an integer has a range; remove it, or initialise %[1]s to a number", d.name, v.Kind)
	case v.Range.ID != "":
		r.fault(d.name.pos, "%s already has a range in %s; remove one", d.name, v.Range.place())
	default:
		if v.Min, v.Max, v.Range = d.min, d.max, d.Sentence; v.Initial < v.Min || v.Initial > v.Max {
			r.fault(d.name.pos, "%s starts at %d in %s, outside this range; change one of them", d.name, v.Initial, v.Origin.place())
		}
	}
}

func (r *reader) add(v *Variable) *Variable {
	v.Index = len(r.model.Variables)
	r.model.Variables = append(r.model.Variables, v)
	return v
}

// attribute finds an attribute, or else reports that it "is missing" in the given words.
func (r *reader) attribute(name word, missing string) *Variable {
	key := names.Key(name.text)
	if v := r.attributes[key]; v != nil || r.unread[key] {
		return v
	}
	var known []string
	for _, v := range r.model.Variables {
		known = append(known, v.Name)
	}
	r.fault(name.pos, "%s %s; %s", name, missing, names.Hint(name.text, known, `add "The `+name.text+` should be initialised to …"`))
	return nil
}

// constant reads a literal that must be of v's kind.
func (r *reader) constant(v *Variable, w word) (int64, bool) {
	switch {
	case v.Kind == Boolean && w.is("TRUE"):
		return 1, true
	case v.Kind == Boolean && w.is("FALSE"):
		return 0, true
	case v.Kind == Named && w.isQuoted() && len(w.text) > 2:
		return v.intern(w.text[1:len(w.text)-1], r.current), true
	case v.Kind == Integer && !w.is("TRUE", "FALSE") && !w.isQuoted() && !w.isName():
		return r.number(w)
	}
	remedy := [...]string{Integer: "a whole number", Boolean: "TRUE or FALSE", Named: "some text in quotes"}[v.Kind]
	r.fault(w.pos, "%q is %s, and %s is not a constant of that type; write %s", v.Name, v.Kind, w, remedy)
	return 0, false
}

func (k Kind) String() string {
	return [...]string{Integer: "an integer", Boolean: "a Boolean", Named: "a string"}[k]
}
