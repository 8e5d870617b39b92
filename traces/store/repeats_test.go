package store

import (
	"strings"
	"testing"
	"time"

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
	_, err := source.Violation(t.Context(), listed)
	check(t, err)
	if n := strings.Count(b.log.String(), "the store is full"); n != 1 {
		t.Errorf("got %d warnings", n)
	}
	for _, c := range []struct {
		plc, requirement string
		from, to         time.Duration
		want             bool
	}{
		{"", "", 0, time.Hour, true},
		{"press", "R'1", 90 * time.Second, 100 * time.Second, true},
		{"press", "", 61 * time.Second, 65 * time.Second, false},
		{"press", "", 19 * time.Minute, time.Hour, false},
		{"press", "quiet", 0, time.Hour, false},
		{"other", "", 0, time.Hour, false},
	} {
		got, err := storeindex.Of(source).LacksRepeats(t.Context(), c.plc, c.requirement, Window{From: dawn.Add(c.from), To: dawn.Add(c.to)})
		if got != c.want || err != nil {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestLongViolationsAreNotGivenUpAsRepeats(t *testing.T) {
	b, _, _ := flapping(t, Options{MaxSize: 180 << 10}, 0)
	b.exec(t, "UPDATE violations SET ended = FALSE WHERE first_scan = 300; UPDATE violations SET last_time = first_time + 61e9 WHERE first_scan = 400")
	for !b.prune(dawn) { //nolint:revive // Each call does a part.
	}
	if n := b.count(t, "count(*) FROM violations WHERE first_scan BETWEEN 300 AND 400"); n != 2 {
		t.Errorf("got %d violations", n)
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
