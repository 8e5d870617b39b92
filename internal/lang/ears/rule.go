package ears

import (
	"fmt"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
)

// rule is one of the requirements that a sentence becomes.
//
// No rule may fail by what came before a trace or during a blind scan. The engines see to that for edges and timers.
// A COUNT needs a reset, which makes it unknown until it can be trusted.
type rule struct {
	suffix string
	// graceless selects SEMANTICS := LTL, under which a rule fails at the very scan of its delay.
	graceless bool

	trigger, release, final, delay, invariant, reaction term
	words                                               words
}

func (f *File) lower(s *sentence) {
	rules := s.rules
	if s.duty != nil {
		rules = f.dutyRules(s)
	}
	for _, r := range rules {
		if f.fits(s, r) {
			f.out.Write(s.id.pos, "%s", r.text(s))
		}
	}
}

func (r rule) text(s *sentence) string {
	var b strings.Builder
	id := s.id.text
	if r.suffix != "" {
		id += "." + r.suffix
	}
	fmt.Fprintf(&b, "REQ %s SOURCE := %s;", formula.Quote(id, '"'), formula.Quote(s.source, '\''))
	if s.tolerance != nil {
		fmt.Fprintf(&b, " TOLERANCE := T#%s;", iec.FormatTime(*s.tolerance))
	}
	if r.graceless {
		b.WriteString(" SEMANTICS := LTL;")
	}
	attributes := []string{"TRIGGER", "RELEASE", "FINAL", "DELAY", "INVARIANT", "REACTION"}
	wordings := []string{r.words.trigger, r.words.release, r.words.final, r.words.delay, r.words.invariant, r.words.reaction}
	for i, t := range []term{r.trigger, r.release, r.final, r.delay, r.invariant, r.reaction} {
		if t.given() {
			fmt.Fprintf(&b, " %s := %s;", attributes[i], t.text)
		}
		if t.given() && wordings[i] != "" {
			fmt.Fprintf(&b, " NL: %s;", formula.Quote(wordings[i], '"'))
		}
	}
	return b.String() + " END_REQ"
}
