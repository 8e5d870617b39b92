package ears

import (
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// ReadGlossary lowers the declarations and the glossary of a file of Event-B patterns.
// The caller then adds the requirements, through a [Statement] for each pattern.
func ReadGlossary(name, text string, expand Expander) (*File, *source.Lowering) {
	f, _ := readExpanded(name, text, expand, true)
	return f, f.out
}

// Meaning is what the glossary gives to a phrase.
type Meaning struct {
	// Formula is safe to use as an operand. Words say it in a message.
	Formula, Words string
	// Value is nil if the formula has a fault, or no type yet.
	Value *formula.Node
	// Pos has no line for a declared name.
	Pos     formula.Position
	IsEvent bool
}

func (m Meaning) term() term { return term{text: m.Formula} }

// Means returns the meaning of a phrase. It has no Formula if the phrase is unknown, or is an agent.
func (f *File) Means(phrase string) Meaning {
	e := f.glossary.byKey[key(phraseTokens(phrase))]
	if e == nil || e.isAgent {
		return Meaning{}
	}
	return Meaning{e.text, quote(phrase), f.valueOf(e), e.pos, e.isEvent}
}

// Phrases returns all phrases and declared names.
func (f *File) Phrases() []string { return f.glossary.phrases }

// Interval returns that of the file, or 0.
func (f *File) Interval() time.Duration { return f.interval }

// Agent is an entry with "holds".
type Agent struct {
	Name  string
	Pos   formula.Position
	Slots []Slot
}

// Slot is a formula for one resource that an agent holds or books. As is the name after "as", if there is one.
type Slot struct {
	Meaning
	IsBooking bool
	As        string
}

// Agents returns the agents in the order of the file.
func (f *File) Agents() (all []Agent) {
	for _, e := range f.agents {
		for i, s := range e.slots {
			e.slots[i].Value = f.valueOf(&entry{term: s.term()})
		}
		all = append(all, Agent{e.phrase, e.pos, e.slots})
	}
	return all
}

// Statement is a pattern, or a part of one. Each of its methods adds a requirement with this ID.
type Statement struct {
	*File
	Pos        formula.Position
	ID, Source string
}

func (s Statement) add(build func() rule) {
	if s.size <= maxLoweredSize {
		s.lower(&sentence{id: token{text: s.ID, pos: s.Pos}, source: s.Source, rules: []rule{build()}})
	}
}

// Precede wants a cause between an effect, or a lapse if there is one, and the next effect.
// A second requirement wants one before the first effect. Only a cold start triggers that.
// Unlike "from the start" it is not blind otherwise: no pattern can leave it out, so each live run would have an alarm for ever.
func (s Statement) Precede(cause, effect, lapse Meaning) {
	r := precede(cause.term(), effect.term(), cause.Words, effect.Words)
	first := r.fromStart(not(r.release), cause.Words, effect.Words)
	if lapse.Formula != "" {
		r.trigger = or(r.trigger, and(lapse.term(), not(cause.term())))
		r.words = words{trigger: effect.Words + " or " + lapse.Words, invariant: cause.Words + " must come anew before " + effect.Words}
	}
	first.words.invariant = "each " + effect.Words + " needs its own " + cause.Words + " before it"
	s.add(func() rule { return r })
	s.Source += ", from the start (checked only if plcmon sees the PLC start)"
	s.add(func() rule { return first })
}

// Forbid rules something out from the scan after an event until its time is over.
func (s Statement) Forbid(event, forbidden, over Meaning) {
	s.add(func() rule {
		said := words{trigger: event.Words, invariant: forbidden.Words + " must not come until " + over.Words + " after " + event.Words}
		return rule{trigger: event.term(), release: over.term(), invariant: not(and(forbidden.term(), later())), words: said}
	})
}

// Separate wants no resource of one agent's own slots to be in any slot of the other, and the same the other way round.
func (s Statement) Separate(a, b []Slot, isOwn func(Slot) bool, none Meaning, demand string) {
	s.add(func() rule {
		isOther := func(s Slot) bool { return !isOwn(s) }
		clash := or(shareResource(terms(a, isOwn), terms(b, nil), none.differs), shareResource(terms(a, isOther), terms(b, isOwn), none.differs))
		return rule{invariant: not(clash), words: words{invariant: demand}}
	})
}

// Book wants each resource that an agent comes to hold to be one that it has booked, or held in another slot.
func (s Statement) Book(slots []Slot, none Meaning, move, demand string) {
	s.add(func() rule {
		held, bookings := terms(slots, func(s Slot) bool { return !s.IsBooking }), terms(slots, func(s Slot) bool { return s.IsBooking })
		var moves, allowed []term
		for _, h := range held {
			ways := []term{infix(h, "=", none.term()), isBooked(h, bookings)}
			for _, before := range held {
				ways = append(ways, infix(h, "=", before.prefixed("PREV")))
			}
			moves, allowed = append(moves, and(h.prefixed("changes"), none.differs(h))), append(allowed, or(ways...))
		}
		return rule{trigger: or(moves...), final: always(), invariant: and(allowed...), words: words{trigger: move, invariant: demand}}
	})
}

func (m Meaning) differs(t term) term { return infix(t, "<>", m.term()) }

func terms(slots []Slot, keep func(Slot) bool) (list []term) {
	for _, s := range slots {
		if keep == nil || keep(s) {
			list = append(list, s.term())
		}
	}
	return list
}

const inOtherFile = `this is an Event-B pattern, which a file of sentences cannot hold; put it with its glossary in a file whose name ends in .patterns`

// isEventB reports whether some tokens have words that only the patterns of package eventb have.
func isEventB(tokens []token) bool {
	text := strings.ToLower(" " + key(tokens[:min(len(tokens), maxSentenceTokens)]) + " ")
	return slices.ContainsFunc([]string{"new event", "precedes event", "precedes each event", "time unit", "time units", "exclusion on", "( using"},
		func(words string) bool { return strings.Contains(text, " "+words+" ") })
}
