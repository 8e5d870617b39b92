package lint

import (
	"fmt"
	"regexp"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/text/names"
)

// collector gathers warnings. A fault in a template or in a FOR is one warning, however many requirements come from there.
type collector struct {
	warnings []Warning
	first    map[fault]*repeats
}

// fault is the same for the warnings that one change to the text would mend.
type fault struct {
	requirement, at edtl.Position
	code, stem      string
}

type repeats struct {
	index int    // of the first warning
	last  string // the latest requirement
	more  int64
}

// indexes are all that the ids from one FOR differ in. The parts of one sentence differ in more.
var indexes = regexp.MustCompile(`\[[^\]]*\]`)

func (all *collector) add(c *checker) {
	for _, w := range c.warnings {
		w.Message = c.message(w)
		key := fault{requirement: c.Pos, at: w.Pos, code: w.Code}
		if len(c.Uses()) > 0 {
			w.Use = c.Uses()[len(c.Uses())-1]
		} else {
			key.stem = indexes.ReplaceAllString(c.ID, "")
		}
		if r := all.first[key]; r != nil && all.warnings[r.index].Requirement != c.ID {
			if r.last != c.ID {
				r.last, r.more = c.ID, r.more+1
			}
			continue
		} else if all.first == nil {
			all.first = map[fault]*repeats{}
		}
		if w.Use.File != "" {
			w.Message += fmt.Sprintf(" (from the USE at %s)", w.Use)
		}
		all.first[key], all.warnings = &repeats{index: len(all.warnings)}, append(all.warnings, w)
	}
}

func (all *collector) finish() []Warning {
	for _, r := range all.first {
		if r.more > 0 {
			all.warnings[r.index].Message += "; this goes for " + names.Count(r.more, "more requirement") + " from the same text"
		}
	}
	return all.warnings
}
