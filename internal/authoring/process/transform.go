package process

import (
	"cmp"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/text/names"
)

// transformer makes the terms. Its methods return a term that starts under the invariant of its frame.
type transformer struct {
	links
	clocks Clock
	// windows and periods have the clocks that a sentence's trigger resets.
	windows, periods map[*ears.Sentence]Clock
	channels         map[channelKey]*Channel
	channelNames     map[string]bool
	// entries counts the steps that enter each mode.
	entries map[*Mode]int
}

type channelKey struct {
	response
	outcome string
}

// frame is where in a process a term stands.
type frame struct {
	process *Process
	// period is empty, or has the limit of the period that the term belongs to.
	period []Limit
}

// transform gives each system a process for each period, one for each timeout and each sentence on a ring, and one for its other triggers.
func transform(l links, sentences []*ears.Sentence) (processes []*Process) {
	t := &transformer{
		links: l, windows: map[*ears.Sentence]Clock{}, periods: map[*ears.Sentence]Clock{},
		channels: map[channelKey]*Channel{}, channelNames: map[string]bool{}, entries: map[*Mode]int{},
	}
	type loop struct {
		period time.Duration
		own    *ears.Sentence
	}
	loopOf := func(s *ears.Sentence) loop {
		switch {
		case isPeriodic(s):
			return loop{period: s.Every.Length}
		case l.ring[s] != nil, s.Timeout.Given():
			return loop{own: s}
		}
		return loop{}
	}
	roots := filter(sentences, func(s *ears.Sentence) bool { return !l.isNested(s) })
	for _, system := range groupBy(roots, func(s *ears.Sentence) string { return s.SystemKey }) {
		loops := groupBy(system, loopOf)
		for _, members := range loops {
			first := members[0]
			p := &Process{Name: system[0].System, System: system[0].System, SkipsTrigger: l.ring[first] == first}
			if len(loops) > 1 {
				p.Name += " " + first.ID
			}
			if isPeriodic(first) {
				t.periodic(p, members)
			} else {
				t.reactive(p, members)
			}
			processes = append(processes, p)
		}
	}
	for _, p := range processes {
		t.resetOnEntry(p)
	}
	return processes
}

func (t *transformer) newClock() Clock {
	t.clocks++
	return t.clocks
}

func (t *transformer) periodic(p *Process, roots []*ears.Sentence) {
	clock, period := t.newClock(), roots[0].Every.Length
	p.PeriodEnd = &Step{Sentences: roots, Window: &Window{clock, period, period}, Resets: []Clock{clock}}
	var branches []*Term
	for _, s := range roots {
		t.windows[s] = clock
		branches = append(branches, t.guarded(s, frame{p, []Limit{{clock, period, s}}}))
	}
	p.Body = invariant([]Limit{{clock, period, roots[0]}}, combine(Parallel, branches))
}

// reactive makes a sum of the triggers that a system waits for.
func (t *transformer) reactive(p *Process, roots []*ears.Sentence) {
	type cause struct {
		response
		file, when, while string
	}
	causeOf := func(s *ears.Sentence) cause {
		return cause{response{s.Upon, s.UponResponse}, s.Pos.File, trigger(s, phraseName), spell(s.While, phraseName)}
	}
	var choices []*Term
	for _, group := range groupBy(roots, causeOf) {
		choices = append(choices, t.triggered(group, frame{process: p}))
	}
	p.Body = combine(Sum, choices)
}

// triggered returns the trigger that some sentences share, and their responses.
func (t *transformer) triggered(group []*ears.Sentence, f frame) *Term {
	s := group[0]
	step := &Step{Sentences: group, Entered: t.awaited(s)}
	step.Modes, step.While = t.state(s)
	condition := trigger(s, phraseText)
	if s.Timeout.Given() {
		condition = ""
	}
	switch {
	case t.parent(s) != nil:
		step.Input = t.channel(s)
		if step.Action = step.Input.Name; t.outcome(s) != "" {
			condition = ""
		}
	case step.Entered != nil:
		step.Modes = filter(step.Modes, func(test ModeTest) bool { return test != ModeTest{Mode: step.Entered} })
		condition = ""
	case s.Upon != nil:
		step.External, step.Action, condition = true, both(phraseText(s.Upon.Responses[s.UponResponse].Phrase), condition), ""
	default:
		step.External, step.Action, condition = true, condition, ""
	}
	if len(group) == 1 && condition == "" && t.onlyEnters(s) {
		step.Enters = t.enter(s, s.Responses[0].Phrase)
		return prefix(step, t.end(f))
	}
	var branches []*Term
	for _, member := range group {
		step.Resets = append(step.Resets, t.start(member, f)...)
		branches = append(branches, t.demand(member, f))
	}
	next := combine(Parallel, branches)
	if condition != "" {
		next = prefix(&Step{Sentences: group, Action: condition}, next)
	}
	return prefix(step, next)
}

// onlyEnters reports whether all that s asks is a mode at once, which its trigger's step can enter.
func (t *transformer) onlyEnters(s *ears.Sentence) bool {
	return len(s.Responses) == 1 && t.target(s, s.Responses[0].Phrase) != nil && t.followers[response{s, 0}] == nil &&
		s.ReturnIn.Text == "" && !slices.ContainsFunc([]ears.Time{s.Every, s.Timeout, s.Most, s.For}, ears.Time.Given)
}

func (t *transformer) enter(s *ears.Sentence, p ears.Phrase) *Mode {
	m := t.target(s, p)
	t.entries[m]++
	return m
}

// resetOnEntry starts the clocks of "when entering" in the steps that enter the mode, if those always leave p free to see it.
func (t *transformer) resetOnEntry(p *Process) {
	if p.Body.Kind != Sum {
		return
	}
	entries := map[*Mode][]*Step{}
	for _, choice := range p.Body.Parts {
		entries[choice.Step.Enters] = append(entries[choice.Step.Enters], choice.Step)
	}
	for _, choice := range p.Body.Parts {
		if m := choice.Step.Entered; m != nil && choice.Step.Modes == nil && len(entries[m]) == t.entries[m] {
			for _, entry := range entries[m] {
				entry.Resets = append(entry.Resets, choice.Step.Resets...)
			}
			choice.Step.Resets = nil
		}
	}
}

// channel returns the channel on which s hears its parent.
func (t *transformer) channel(s *ears.Sentence) *Channel {
	key := channelKey{response{s.Upon, s.UponResponse}, t.outcome(s)}
	if t.channels[key] == nil {
		name := phraseText(s.Upon.Responses[s.UponResponse].Phrase)
		if key.outcome != "" {
			name = trigger(s, phraseText)
		}
		if t.channelNames[names.Key(name)] {
			name += " (" + s.Upon.ID + ")"
		}
		t.channels[key], t.channelNames[names.Key(name)] = &Channel{name}, true
	}
	return t.channels[key]
}

// start returns the clocks that the trigger of s resets.
func (t *transformer) start(s *ears.Sentence, f frame) (resets []Clock) {
	if s.Every.Given() && f.period == nil {
		t.periods[s] = t.newClock()
		resets = append(resets, t.periods[s])
	}
	if s.Most.Given() {
		if t.windows[s] = t.newClock(); !s.Timeout.Given() {
			resets = append(resets, t.windows[s])
		}
	}
	return resets
}

// guarded returns what s demands if its "while" holds. In another mode the branch just ends.
func (t *transformer) guarded(s *ears.Sentence, f frame) *Term {
	tests, while := t.state(s)
	if tests == nil && while == "" {
		return t.demand(s, f)
	}
	tag := []*ears.Sentence{s}
	choices := []*Term{prefix(&Step{Sentences: tag, Modes: tests, While: while}, t.demand(s, f))}
	for _, test := range tests {
		choices = append(choices, prefix(&Step{Sentences: tag, Modes: []ModeTest{{test.Mode, !test.Negated}}}, t.end(f)))
	}
	return combine(Sum, choices)
}

// demand returns what follows the trigger of s.
func (t *transformer) demand(s *ears.Sentence, f frame) *Term {
	if s.Every.Given() && f.period == nil {
		f.period = []Limit{{t.periods[s], s.Every.Length, s}}
		return invariant(f.period, t.demand(s, f))
	}
	tag := []*ears.Sentence{s}
	var expiry *Step
	if s.Timeout.Given() {
		expiry = &Step{Sentences: tag, Action: "timeout", Window: &Window{t.newClock(), s.Timeout.Length, s.Timeout.Length}}
		if s.Most.Given() {
			expiry.Resets = []Clock{t.windows[s]}
		}
	}
	branches := make([]*Term, len(s.Responses))
	for i := range s.Responses {
		branches[i] = t.respond(response{s, i}, f)
	}
	if expiry == nil {
		return combine(Parallel, branches)
	}
	return combine(Sum, []*Term{
		prefix(&Step{Sentences: tag, Action: awaitedEvent(s)}, t.end(f)),
		prefix(&Step{Sentences: tag, Resets: []Clock{expiry.Window.Clock}}, timed(expiry, expiry.Window.Most, f, combine(Parallel, branches))),
	})
}

// awaitedEvent words what keeps a timeout away. A phrase such as "no data" names only the lack of it.
func awaitedEvent(s *ears.Sentence) string {
	if s.When[0].Phrases[0].Negated {
		return "no timeout"
	}
	return spell(s.When, phraseText)
}

// timed returns a step with a window, whose clock may not pass most.
func timed(step *Step, most time.Duration, f frame, next *Term) *Term {
	own := Limit{step.Window.Clock, most, step.Sentences[0]}
	limits := append(slices.Clone(f.period), own)
	if f.period != nil && f.period[0].Clock == own.Clock {
		limits = limits[1:]
	}
	return invariant(limits, prefix(step, invariant(f.period, next)))
}

// respond returns one response, and all that follows it.
func (t *transformer) respond(r response, f frame) *Term {
	s := r.sentence
	tag, phrase := []*ears.Sentence{s}, s.Responses[r.index].Phrase
	step := &Step{Sentences: tag, Action: phraseText(phrase), Enters: t.enter(s, phrase)}
	if s.Responses[r.index].Enters && !phrase.Negated {
		step.Action = "enter " + phrase.Text
	}
	returns := s.ReturnIn.Text != "" && r.index == len(s.Responses)-1
	last := step
	if returns && step.Enters != nil {
		last = &Step{Sentences: tag}
	}
	announces := step
	if t.ring[s] != nil {
		announces = last // a process that is still busy would miss its own output
	}
	branches := t.follow(r, announces, f)
	if s.For.Given() {
		over := &Step{Sentences: tag, Action: "end of " + phraseText(phrase), Window: &Window{t.newClock(), s.For.Length, s.For.Length}}
		step.Resets = append(step.Resets, over.Window.Clock)
		branches = append(branches, timed(over, s.For.Length, f, t.end(f)))
	}
	next := t.all(branches, f)
	if returns {
		last.Enters = t.enter(s, s.ReturnIn)
	}
	if last != step {
		next = prefix(last, next)
	}
	if !s.Most.Given() {
		return prefix(step, next)
	}
	step.Window = &Window{t.windows[s], s.Least.Length, s.Most.Length}
	return timed(step, min(s.Most.Length, cmp.Or(s.Every.Length, s.Most.Length)), f, next)
}

// follow returns the branches that come after the step of a response: one for each sentence that follows it
// without a condition, and one for the sum of the conditions.
func (t *transformer) follow(r response, step *Step, f frame) (branches []*Term) {
	var choices []*Term
	for _, group := range groupBy(t.followers[r], t.outcome) {
		if t.outcome(group[0]) == "" {
			branches = t.notify(group, step, f)
			continue
		}
		outcome := &Step{Sentences: group, Action: trigger(group[0], phraseText)}
		if nested := filter(group, t.isNested); len(nested) > 0 {
			outcome.Sentences = nested
		}
		choices = append(choices, prefix(outcome, t.all(t.notify(group, outcome, f), f)))
	}
	if choices != nil {
		branches = append(branches, combine(Sum, choices))
	}
	return branches
}

// notify makes a step the trigger of some sentences, and returns the branches of those that are nested.
func (t *transformer) notify(followers []*ears.Sentence, step *Step, f frame) (branches []*Term) {
	for _, s := range followers {
		if t.isNested(s) {
			step.Resets = append(step.Resets, t.start(s, f)...)
			branches = append(branches, t.guarded(s, f))
		} else {
			step.Output = t.channel(s)
			step.Action = step.Output.Name
		}
	}
	return branches
}

// all runs any number of branches.
func (t *transformer) all(branches []*Term, f frame) *Term {
	if len(branches) == 0 {
		return t.end(f)
	}
	return combine(Parallel, branches)
}

// end waits for the end of the period, if there is one, and recurs.
func (t *transformer) end(f frame) *Term {
	again := &Term{Kind: Again}
	switch {
	case f.process.PeriodEnd != nil:
		return prefix(f.process.PeriodEnd, again)
	case f.period == nil:
		return again
	}
	l := f.period[0]
	return prefix(&Step{Sentences: []*ears.Sentence{l.Sentence}, Window: &Window{l.Clock, l.Most, l.Most}}, invariant(nil, again))
}
