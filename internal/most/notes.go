package most

import (
	"fmt"
	"slices"
)

// Note says what a monitor of the model leaves unchecked. It is no fault of the model.
type Note struct {
	Sentence
	Code, Message string
}

// Notes returns them in the order of the file.
func (m *Model) Notes() []Note {
	var notes []Note
	note := func(s Sentence, code, format string, args ...any) {
		notes = append(notes, Note{Sentence: s, Code: code, Message: "[" + s.ID + "] " + fmt.Sprintf(format, args...)})
	}
	for _, p := range m.Properties {
		switch {
		case !p.Monitored():
			note(p.Sentence, "analyze-only", "is not monitored, since a trace cannot refute %s(… -> %s …); only plcmon analyze decides it", p.Outer, p.Inner)
		case p.Inner.Paths == SomePath:
			note(p.Sentence, "analyze-only", "is monitored only in the scan at which its premise holds; only plcmon analyze decides it")
		}
	}
	for _, s := range m.Informal {
		note(s, "informal", "is informal, so nothing checks it")
	}
	if at := slices.IndexFunc(m.Rules, m.needsNoSignal); at >= 0 && m.Quiet == MayStep {
		note(m.Rules[at].Sentence, "may-wait", `needs no signal, so in a scan without one the monitor lets it act or wait; to demand one of these, add "%s." or "%s."`,
			stepsSentence, waitsSentence)
	}
	if m.Counter == "" {
		note(m.Rules[0].Sentence, "every-scan", `and all other rules need each scan exactly once, which polling does not give; for plcmon run, add "%s stepCount."`, counterSentence)
	}
	slices.SortStableFunc(notes, func(a, b Note) int { return a.Pos.Line - b.Pos.Line })
	return notes
}
