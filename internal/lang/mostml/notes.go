package mostml

import (
	"fmt"
	"slices"
)

// Note is a remark on a requirement of a model that is valid.
type Note struct {
	Sentence
	Code, Message string
}

type notes []Note

func (n *notes) add(s Sentence, code, format string, args ...any) {
	*n = append(*n, Note{Sentence: s, Code: code, Message: "[" + s.ID + "] " + fmt.Sprintf(format, args...)})
}

func (n *notes) sorted() []Note {
	slices.SortStableFunc(*n, func(a, b Note) int { return a.Pos.Line - b.Pos.Line })
	return *n
}

// AddCounter is the advice for a model that is polled.
const AddCounter = `add "` + counterSentence + ` stepCount."`

// Notes says what a monitor of the model leaves unchecked, in the order of the file.
func (m *Model) Notes() []Note {
	var all notes
	for _, p := range m.Properties {
		switch {
		case !p.Monitored():
			all.add(p.Sentence, "analyze-only", "is not monitored, since a trace cannot refute %s(… -> %s …); only plcmon analyze decides it", p.Outer, p.Inner)
		case p.Inner.Paths == SomePath:
			all.add(p.Sentence, "analyze-only", "is monitored only in the scan at which its premise holds; only plcmon analyze decides it")
		}
	}
	for _, s := range m.Informal {
		all.add(s, "informal", "is informal, so nothing checks it")
	}
	if at := slices.IndexFunc(m.Rules, m.needsNoSignal); at >= 0 && m.Quiet == MayStep {
		all.add(m.Rules[at].Sentence, "may-wait", `needs no signal, so in a scan without one the monitor lets it act or wait; to demand one of these, add "%s." or "%s."`,
			stepsSentence, waitsSentence)
	}
	if m.Counter == "" {
		all.add(m.Rules[0].Sentence, "every-scan", `and all other rules need each scan exactly once, which polling does not give; for plcmon run, %s`, AddCounter)
	}
	return all.sorted()
}
