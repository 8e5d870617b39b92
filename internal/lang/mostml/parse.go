package mostml

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The limits are far above real use. Rules are compared in pairs, so they keep a runaway file from taking the machine.
const (
	maxRequirements = 5000
	maxWords        = 500_000
	maxConditions   = 100
)

// reader is a file on its way to a Model.
type reader struct {
	model  *Model
	faults []source.Fault
	// current is the requirement that faults are blamed on.
	current Sentence

	drafts       []draft
	declarations []declaration
	numberings   []numbering
	settings     map[string]Sentence
	attributes   map[string]*Variable // by names.Key
	// unread has the words of sentences that could not be parsed. A name among them is not reported as unknown.
	unread map[string]bool
}

// draft is a rule or a property whose names are not resolved yet.
type draft struct {
	Sentence
	guard  [][]clause
	effect clause

	isProperty   bool
	outer, inner Operator
	conclusion   [][]clause
}

// Parse reads a model, whose lines end in \n. It returns either the model or all of its faults.
func Parse(file, text string) (*Model, []source.Fault) {
	r := &reader{model: &Model{}, settings: map[string]Sentence{}, attributes: map[string]*Variable{}, unread: map[string]bool{}}
	statements := r.split(r.lex(file, text))
	if len(statements) > maxRequirements {
		r.fault(statements[maxRequirements].Pos, "the model has more than %d requirements; split it", maxRequirements)
		return nil, r.faults
	}
	r.checkIDs(statements)
	for _, s := range statements {
		r.current = s.Sentence
		before := len(r.faults)
		r.parseStatement(s.words)
		for i := 0; i < len(s.words) && len(r.faults) > before; i++ {
			r.unread[names.Key(s.words[i].text)] = true
		}
	}
	r.resolve()
	r.checkQuiet()
	r.checkRepeats()
	if r.current = (Sentence{}); len(r.faults) == 0 && len(r.model.Rules) == 0 {
		r.fault(formula.Position{File: file}, "there is no rule in this model; add one, such as "+
			"[1.1] when it is in state idle and it receives Start signal, then it will be in state running.")
	}
	if len(r.faults) > 0 {
		slices.SortStableFunc(r.faults, func(a, b source.Fault) int { return cmp.Or(a.Pos.Line-b.Pos.Line, a.Pos.Column-b.Pos.Column) })
		return nil, r.faults
	}
	return r.model, nil
}

func (r *reader) fault(pos formula.Position, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if r.current.ID != "" {
		message = "[" + r.current.ID + "] " + message
	}
	r.faults = append(r.faults, source.Fault{Pos: pos, Message: message})
}

func (r *reader) parseStatement(p phrase) {
	switch {
	case len(p) == 0:
		r.fault(r.current.Pos, "the requirement is empty; write it after its id")
	case p[0].text == "when", p[0].is("when") && (p.has("then") || p.has("state", "mode", "receives", "equal")):
		r.parseWhen(p)
	case r.parseSetting(p), r.parseDeclaration(p):
	case r.isInformal(p):
		r.model.Informal = append(r.model.Informal, r.current)
	}
}

// isInformal refuses a sentence that looks like a formal one with a slip in it, since nothing would check it.
func (r *reader) isInformal(p phrase) bool {
	const orElse = "; if it is meant as prose, reword it"
	if p.has("then") && p.has("state", "mode", "receives", "equal") || p.contains("will be in state") ||
		p[0].is("if", "whenever") && slices.ContainsFunc([]string{"in state", "in mode", "is equal to"}, p.contains) {
		r.fault(p[max(p.index("when"), 0)].pos, `this looks like a rule; give it an id, and write "when …, then …"`+orElse)
		return false
	}
	if near := names.Near(p.String(), settingSentences()); len(near) > 0 {
		r.fault(p[0].pos, `this looks like "%s."; write it in those words`+orElse, near[0])
		return false
	}
	for i := 3; i <= 4 && i < len(p); i++ { // the word after "The x should" or "The x should be"
		w := p[i]
		near := names.Near(w.text, []string{"initialised", "numbered", "greater", "less"})
		if len(near) > 0 && slices.ContainsFunc(p[i:], isLiteral) && (near[0] == "initialised" || p.has("equal", "=")) {
			r.fault(w.pos, `this looks like a declaration; write "The x should be initialised to 0", `+
				`"The x should be greater or equal to 0 and less or equal to 9" or "The states should be numbered a = 0, b = 1"`+orElse)
			return false
		}
	}
	return true
}

// parseWhen reads a rule or a property.
func (r *reader) parseWhen(p phrase) {
	then := p.index("then")
	if then < 0 {
		r.fault(p[0].pos, `this "when" has no "then"; write "when …, then …"`)
		return
	}
	before := len(r.faults)
	d := draft{Sentence: r.current}
	outer, premise, hasOuter := cutOperator(p[1:then])
	inner, conclusion, hasInner := cutOperator(p[then+1:])
	d.guard = r.parseGuard(p[0], premise)
	switch {
	case hasOuter != hasInner:
		r.fault(p[then].pos, `a property needs an operator after both "when" and "then"; write "when all globally …, then all next …"`)
	case !hasOuter:
		d.effect = r.parseEffect(p[then], conclusion)
	case (outer.Paths == OnePath) != (inner.Paths == OnePath):
		r.fault(p[then+1].pos, `this mixes CTL and LTL; put "all" or "exist" before both operators, or before neither`)
	default:
		d.isProperty, d.outer, d.inner, d.conclusion = true, outer, inner, r.parseGuard(p[then], conclusion)
	}
	if len(r.faults) == before {
		r.drafts = append(r.drafts, d)
	}
}

func (r *reader) parseEffect(then word, p phrase) clause {
	if and := p.index("and"); and >= 0 {
		r.fault(p[and].pos, "a rule has one effect; give the second a requirement of its own")
		return clause{}
	}
	c, ok := r.parseClause(then, p)
	if ok && (c.topic == signalTopic || c.comparison != Equal) {
		r.fault(p[0].pos, `an effect sets one value; write "it will be in state X", "it is in mode X" or "its X is equal to 5"`)
	}
	return c
}

func cutOperator(p phrase) (o Operator, rest phrase, found bool) {
	rest = p
	if len(rest) > 0 && rest[0].is("all") {
		o.Paths, rest = AllPaths, rest[1:]
	} else if len(rest) > 0 && rest[0].is("exist", "exists") {
		o.Paths, rest = SomePath, rest[1:]
	}
	for time, keyword := range []string{Globally: "globally", Future: "future", Next: "next"} {
		if after, found := rest.cut(keyword); found {
			o.Time = Time(time)
			return o, after, true
		}
	}
	return Operator{}, p, false
}
