package mostml

import (
	"slices"

	"github.com/plcmon/plcmon/internal/text/names"
)

// These sentences are not in the MoSt paper. They say how a PLC runs the model.
const (
	stepsSentence    = "A scan without a signal should be a step"
	waitsSentence    = "A scan without a signal should change nothing"
	sameScanSentence = "A signal should act in the same scan"
	counterSentence  = "The steps should be counted by"
)

const quietSetting = "what a scan without a signal does"

func settingSentences() []string {
	return []string{stepsSentence, waitsSentence, sameScanSentence, counterSentence + " stepCount"}
}

// numbering gives the PLC's numbers for the states, the modes or the signals.
type numbering struct {
	Sentence
	topic          topic
	names, numbers []word
}

// parseSetting reports whether p is one of the sentences about the PLC.
func (r *reader) parseSetting(p phrase) bool {
	for _, t := range []topic{stateTopic, modeTopic, signalTopic} {
		if rest, found := p.cut("The " + t.String() + "s should be numbered"); found {
			r.settle("the numbering of the " + t.String() + "s")
			r.parseNumbering(t, rest)
			return true
		}
	}
	for quiet, sentence := range map[Quiet]string{Steps: stepsSentence, Waits: waitsSentence} {
		if rest, found := p.cut(sentence); found && len(rest) == 0 {
			r.settle(quietSetting)
			r.model.Quiet = quiet
			return true
		}
	}
	if rest, found := p.cut(sameScanSentence); found && len(rest) == 0 {
		r.settle("the scan in which a signal acts")
		r.model.SameScan = true
		return true
	}
	rest, found := p.cut(counterSentence)
	switch {
	case !found:
	case len(rest) != 1 || rest[0].is("state", "mode", "signal"):
		r.fault(p[0].pos, `the counter needs a name of its own, in one word; write "%s stepCount."`, counterSentence)
	case r.isName(rest[0]):
		r.settle("the counter")
		r.model.Counter = rest[0].text
	}
	return found
}

func (r *reader) settle(what string) {
	if earlier, taken := r.settings[what]; taken {
		r.fault(r.current.Pos, "%s is already given by %s; remove one", what, earlier.place())
	}
	r.settings[what] = r.current
}

// checkQuiet refuses a model that could never take a step.
func (r *reader) checkQuiet() {
	if r.model.Quiet == Waits && r.model.Signal == nil && len(r.faults) == 0 {
		r.current = r.settings[quietSetting]
		r.fault(r.current.Pos, "the model has no signals, so nothing could ever change; remove this sentence")
	}
}

// parseNumbering reads "idle = 0, filling = 10".
func (r *reader) parseNumbering(t topic, p phrase) {
	n := numbering{Sentence: r.current, topic: t}
	for {
		for len(p) > 0 && p[0].is(",", ":", "and") {
			p = p[1:]
		}
		if len(p) < 3 || !p[1].is("=") {
			break
		}
		n.names, n.numbers, p = append(n.names, p[0]), append(n.numbers, p[2]), p[3:]
	}
	if len(p) > 0 {
		r.fault(p[0].pos, `expected a name, = and a number at %s; write "numbered idle = 0, filling = 10"`, p[0])
		return
	}
	r.numberings = append(r.numberings, n)
}

// applyNumbering demands a number of its own for each name. No signal is 0 unless the model says otherwise.
func (r *reader) applyNumbering(n numbering) {
	v := r.variable(n.topic)
	if v == nil {
		if len(r.unread) == 0 {
			r.fault(n.Pos, "the model has no %ss; remove their numbers", n.topic)
		}
		return
	}
	v.Numbers = make([]int64, len(v.Names))
	given, owners := map[string]bool{}, map[int64]string{}
	if n.topic == signalTopic && !slices.ContainsFunc(n.names, func(w word) bool { return w.text == v.Names[NoSignal] }) {
		given[v.Names[NoSignal]], owners[0] = true, v.Names[NoSignal]
	}
	for i, name := range n.names {
		value, known := r.lookUp(n.topic, name)
		number, valid := r.number(n.numbers[i])
		switch owner, taken := owners[number]; {
		case !known || !valid:
		case given[name.text]:
			r.fault(name.pos, "%s is numbered twice; remove one", name)
		case taken:
			r.fault(n.numbers[i].pos, "%d already stands for %q; give %s another number", number, owner, name)
		default:
			v.Numbers[value], owners[number] = number, name.text
		}
		given[name.text] = true
	}
	if missing := slices.DeleteFunc(slices.Clone(v.Names), func(name string) bool { return given[name] }); len(missing) > 0 {
		r.fault(n.Pos, "there is no number for %s; give every %s one", names.List(missing), n.topic)
	}
}
