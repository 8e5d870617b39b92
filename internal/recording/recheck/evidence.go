package recheck

import (
	"context"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/traces/store"
)

// firstWhole returns the number of a recording's first scan that still has its violations.
// Earlier scans are the evidence of alarms, or have lost the repeats of a requirement that flapped.
func (h History) firstWhole(ctx context.Context, recording store.Recording) (int64, error) {
	if local, ok := h.Source.(storeindex.Store); ok {
		return storeindex.Of(local).Removed(ctx, recording.ID)
	}
	return 0, nil
}
