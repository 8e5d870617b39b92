package store

import (
	"testing"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
)

func TestAFullStoreGivesUpRepeatsBeforeScans(t *testing.T) {
	const size = 180 << 10
	b, keeper, scans := flapping(t, Options{MaxSize: size}, 0)
	source, listed := open(t, b.folder), keeper.listed[0].Violation
	for !b.prune(dawn) { //nolint:revive // Each call does a part.
	}
	// There are the first 10 of each minute, the 92 newest repeats, and the one that is listed.
	b.wantRows(t, "20 chunks, 293 violations, 0 periods")
	wantScans(t, b.folder, Window{}, scans, "0-11999")
	v, err := source.Violation(t.Context(), listed)
	check(t, err)
	if whole, err := storeindex.Of(source).Removed(t.Context(), v.Recording); err != nil || whole != 10_971 {
		t.Errorf("the violations count as whole from scan %d: %v", whole, err)
	}
}

func TestRepeatsWaitForInfluxDB(t *testing.T) {
	b, _, _ := flapping(t, Options{MaxSize: 180 << 10, Forwarded: true}, 0)
	for !b.prune(dawn) { //nolint:revive // Each call does a part.
	}
	var thinned int
	if err := b.db.QueryRow("SELECT thinned FROM extents").Scan(&thinned); err != nil || thinned > 0 {
		t.Errorf("repeats that were not sent are removed up to scan %d: %v", thinned, err)
	}
}
