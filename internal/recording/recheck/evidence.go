package recheck

import (
	"context"
	"math"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

// firstWhole returns the number of a recording's first scan that still has its violations.
// Earlier scans are the evidence of alarms, or have lost the repeats of a requirement that flapped.
func (h History) firstWhole(ctx context.Context, recording store.Recording) (int64, error) {
	local, ok := h.Source.(storeindex.Store)
	if !ok {
		return 0, nil
	}
	if lacks, err := storeindex.Of(local).LacksRepeats(ctx, recording.PLC, "", h.Window); lacks || err != nil {
		return math.MaxInt64, err
	}
	return storeindex.Of(local).Removed(ctx, recording.ID)
}

// missingRepeats has a note for each PLC of which a full store may have removed some.
func missingRepeats(ctx context.Context, histories []History) (notes []string, _ error) {
	for _, h := range histories {
		if local, ok := h.Source.(storeindex.Store); ok {
			lacks, err := storeindex.Of(local).LacksRepeats(ctx, h.PLC, "", h.Window)
			if err != nil {
				return nil, err
			}
			if lacks {
				notes = append(notes, "the count for "+names.Quote(h.PLC)+" may be too low: the store was full, and kept only the first 10 failures "+
					"of a requirement in some minutes; leave out --recorded to find all")
			}
		}
	}
	return notes, nil
}
