package web

import (
	"database/sql"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

func TestListsAndTheTimelineSayWhereRepeatsMayBeMissing(t *testing.T) {
	var folder string
	r := newRig(t, "", func(s *Sources) { folder = s.Config.Data })
	recorder, scan := r.writer.Record("p", traces.Header{Interval: time.Second}, requirements), traces.NewScan(0)
	scan.Origin = time.Date(2026, 3, 1, 6, 0, 0, 0, time.UTC)
	for i := range int64(120) {
		scan.Time = time.Duration(i) * time.Second
		if recorder.Scan(scan); i < 10 || i == 70 {
			at := store.Moment{Scan: i, Time: scan.Origin.Add(scan.Time)}
			recorder.Violation(store.Violation{Requirement: "R1", First: at, Last: at, Ended: true})
		}
	}
	if err := r.writer.Flush(); err != nil {
		t.Fatal(err)
	}
	db := must(sql.Open("sqlite", filepath.Join(folder, "recordings.db")+"?_pragma=busy_timeout(5000)"))
	defer db.Close()
	for _, thinned := range []int{0, 100} {
		must(db.Exec("UPDATE extents SET thinned = ?", thinned))
		for path, flapped := range map[string]bool{
			"violations?plc=P&requirement=r1":                              true,
			"violations?requirement=R2":                                    false,
			"violations?limit=1":                                           false,
			"violations?from=2026-03-01T06:00:30Z&to=2026-03-01T06:00:40Z": true,
			"violations?from=2026-03-01T06:00:30Z":                         true,
			"timeline?from=2026-03-01T06:00:30Z&to=2026-03-01T06:00:40Z":   true,
			"timeline?from=2026-03-01T06:01:00Z&to=2026-03-01T06:01:40Z":   false,
		} {
			status, body, _ := r.ask("GET /api/v1/" + path)
			if status != 200 || strings.Contains(body, `"lacks_repeats":true`) != (flapped && thinned > 0) {
				t.Errorf("%s, thinned to %d: got %d, %.300s", path, thinned, status, body)
			}
		}
	}
}
