package recheck

import (
	"context"
	"testing"

	"github.com/plcmon/plcmon/traces/store"
)

// pageWatcher notes the longest answer of a Source.
type pageWatcher struct {
	Source
	longest int
}

func (p *pageWatcher) Violations(ctx context.Context, filter store.Filter) ([]store.Violation, error) {
	page, err := p.Source.Violations(ctx, filter)
	p.longest = max(p.longest, len(page))
	return page, err
}

func TestALongListComesInOrderAPageAtATime(t *testing.T) {
	const count, together = 2*pageSize + 100, 7
	var ids []string
	h := recorded(t, func(w *store.Writer) {
		r := w.Record("plc", pumpHeader(), "")
		defer r.Close()
		pump(r, 0, 1)
		for i := range count {
			first := store.Moment{Scan: int64(i / together), Time: scanTime(i / together)}
			ids = append(ids, r.Violation(store.Violation{Requirement: "R", Kind: "invariant", First: first}).ID)
		}
	})
	source := &pageWatcher{Source: h.Source}
	tally, err := Recorded(t.Context(), source, "PLC", store.Window{}, func(v *store.Violation) error {
		if len(ids) == 0 || v.ID != ids[0] {
			t.Fatalf("%s is out of place", v.ID)
		}
		ids = ids[1:]
		return nil
	})
	if must(t, err); tally.Violations != count || source.longest > pageSize+together {
		t.Errorf("got %+v, and a page of %d", tally, source.longest)
	}
}
