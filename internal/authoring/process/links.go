package process

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/ears"
)

// links is how the sentences that have a term follow each other.
type links struct {
	order     map[*ears.Sentence]int
	followers map[response][]*ears.Sentence
	// ring has, for each sentence on a ring of "upon" links, the first sentence of that ring.
	ring  map[*ears.Sentence]*ears.Sentence
	modes map[phraseKey]*Mode
}

// response is one of the responses of a sentence.
type response struct {
	sentence *ears.Sentence
	index    int
}

// phraseKey is equal for synonyms. Each file has a glossary of its own.
type phraseKey struct{ file, name string }

func keyOf(s *ears.Sentence, p ears.Phrase) phraseKey { return phraseKey{s.Pos.File, p.Name} }

func newLinks(sentences []*ears.Sentence) links {
	l := links{
		order: map[*ears.Sentence]int{}, followers: map[response][]*ears.Sentence{},
		ring: map[*ears.Sentence]*ears.Sentence{}, modes: map[phraseKey]*Mode{},
	}
	for i, s := range sentences {
		l.order[s] = i
	}
	for _, s := range sentences {
		if l.parent(s) != nil {
			r := response{s.Upon, s.UponResponse}
			l.followers[r] = append(l.followers[r], s)
		}
	}
	l.findRings(sentences)
	l.findModes(sentences)
	return l
}

func (l links) compare(a, b *ears.Sentence) int { return cmp.Compare(l.order[a], l.order[b]) }

// parent returns the sentence that s follows, if that has a term.
func (l links) parent(s *ears.Sentence) *ears.Sentence {
	if _, hasTerm := l.order[s.Upon]; !hasTerm {
		return nil
	}
	return s.Upon
}

func (l links) findRings(sentences []*ears.Sentence) {
	visited := map[*ears.Sentence]bool{}
	for _, s := range sentences {
		var path []*ears.Sentence
		for ; s != nil && !visited[s]; s = l.parent(s) {
			path, visited[s] = append(path, s), true
		}
		if start := slices.Index(path, s); start >= 0 {
			first := slices.MinFunc(path[start:], l.compare)
			for _, member := range path[start:] {
				l.ring[member] = first
			}
		}
	}
}

// isNested reports whether s is part of its parent's term. If not, it starts with a trigger of its own.
// A timeout does, since it may span periods.
func (l links) isNested(s *ears.Sentence) bool {
	parent := l.parent(s)
	return parent != nil && parent.SystemKey == s.SystemKey && l.ring[parent] == nil && !s.Timeout.Given()
}

// outcome is equal for the followers of a response that wait for the same condition after it. It is empty if
// the parent's term has no step for that. A ring has none, so that its followers cannot hold it up.
func (l links) outcome(s *ears.Sentence) string {
	if s.Timeout.Given() || l.ring[s.Upon] != nil {
		return ""
	}
	return trigger(s, phraseName)
}

// findModes gives each mode to the first system that enters it, and chooses the mode in which each system starts.
func (l links) findModes(sentences []*ears.Sentence) {
	systems := map[string]int{}
	declare := func(s *ears.Sentence, p ears.Phrase) {
		if l.mode(s, p) == nil && !p.Negated {
			id := len(l.modes) + 1
			systems[s.SystemKey] = cmp.Or(systems[s.SystemKey], id)
			l.modes[keyOf(s, p)] = &Mode{Name: p.Text, ID: id, System: systems[s.SystemKey]}
		}
	}
	for _, s := range sentences {
		for _, r := range s.Responses {
			if r.Enters {
				declare(s, r.Phrase)
			}
		}
		if s.ReturnIn.Text != "" {
			declare(s, s.ReturnIn)
		}
	}
	var returnedIn, left []*Mode
	for _, s := range sentences {
		returnedIn = append(returnedIn, l.mode(s, s.ReturnIn))
		if len(l.entered(s)) == 0 {
			continue
		}
		tests, _ := l.state(s)
		for _, test := range tests {
			if !test.Negated {
				left = append(left, test.Mode)
			}
		}
		left = append(left, l.awaited(s))
	}
	hasInitial := map[int]bool{}
	for _, m := range append(returnedIn, left...) {
		if m != nil && !hasInitial[m.System] {
			m.Initial, hasInitial[m.System] = true, true
		}
	}
}

func (l links) mode(s *ears.Sentence, p ears.Phrase) *Mode { return l.modes[keyOf(s, p)] }

// target returns the mode that a response enters, or nil.
func (l links) target(s *ears.Sentence, p ears.Phrase) *Mode {
	if p.Negated {
		return nil
	}
	return l.mode(s, p)
}

// entered lists the modes that s enters.
func (l links) entered(s *ears.Sentence) []*Mode {
	modes := []*Mode{l.mode(s, s.ReturnIn)}
	for _, r := range s.Responses {
		modes = append(modes, l.target(s, r.Phrase))
	}
	return filter(modes, func(m *Mode) bool { return m != nil })
}

// awaited returns the mode whose beginning triggers s, or nil.
// If s has a condition on signals too, it waits for the environment instead.
func (l links) awaited(s *ears.Sentence) *Mode {
	tests, rest := l.state(s)
	switch {
	case s.Upon != nil || isPeriodic(s) || rest != "" || len(s.When) > 0 || len(s.Entering) > 1:
		return nil
	case len(s.Entering) == 1:
		return l.mode(s, s.Entering[0])
	case len(tests) > 0 && !tests[0].Negated:
		return tests[0].Mode
	}
	return nil
}

// state divides the "while" of s into tests of modes, and the rest in words.
// A ring tests no mode: it starts only once, so a test that fails would hide it for ever.
func (l links) state(s *ears.Sentence) (tests []ModeTest, rest string) {
	var others []ears.Condition
	for _, c := range s.While {
		other := ears.Condition{Or: c.Or}
		for _, p := range c.Phrases {
			if m := l.mode(s, p); m != nil && !c.Or && l.ring[s] == nil {
				tests = append(tests, ModeTest{m, p.Negated})
			} else {
				other.Phrases = append(other.Phrases, p)
			}
		}
		if other.Phrases != nil {
			others = append(others, other)
		}
	}
	return tests, spell(others, phraseText)
}

// triggering lists, for each sentence, those that it triggers through a link or a mode.
func (l links) triggering(sentences []*ears.Sentence) map[*ears.Sentence][]*ears.Sentence {
	next, awaiting := map[*ears.Sentence][]*ears.Sentence{}, map[*Mode][]*ears.Sentence{}
	for _, s := range sentences {
		if m := l.awaited(s); m != nil {
			awaiting[m] = append(awaiting[m], s)
		} else if parent := l.parent(s); parent != nil {
			next[parent] = append(next[parent], s)
		}
	}
	for _, s := range sentences {
		for _, m := range l.entered(s) {
			next[s] = append(next[s], awaiting[m]...)
		}
	}
	return next
}

// isPeriodic reports whether time alone triggers s.
func isPeriodic(s *ears.Sentence) bool { return s.Every.Given() && !hasTrigger(s) }

func hasTrigger(s *ears.Sentence) bool { return s.Upon != nil || len(s.When)+len(s.Entering) > 0 }

func phraseText(p ears.Phrase) string { return negation(p) + p.Text }
func phraseName(p ears.Phrase) string { return negation(p) + p.Name }

func negation(p ears.Phrase) string {
	if p.Negated {
		return "not "
	}
	return ""
}

// trigger spells what s waits for, apart from another response.
func trigger(s *ears.Sentence, word func(ears.Phrase) string) string {
	var parts []string
	for _, p := range s.Entering {
		parts = append(parts, "entering "+word(p))
	}
	return both(strings.Join(parts, " and "), spell(s.When, word))
}

func spell(conditions []ears.Condition, word func(ears.Phrase) string) (all string) {
	for _, c := range conditions {
		var words []string
		for _, p := range c.Phrases {
			words = append(words, word(p))
		}
		switch {
		case !c.Or:
			all = both(all, strings.Join(words, " and "))
		case len(conditions) > 1:
			all = both(all, "("+strings.Join(words, " or ")+")")
		default:
			all = strings.Join(words, " or ")
		}
	}
	return all
}

func both(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + " and " + b
}
