package recheck

import (
	"context"
	"math"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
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
