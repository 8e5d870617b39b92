//go:build integration

package integration

import (
	"database/sql"
	"path/filepath"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces/store"
)

// alter runs a statement in the local store, behind its writer's back.
func (m mirror) alter(t *testing.T, statement string) {
	t.Helper()
	db, err := sql.Open("sqlite", filepath.Join(m.folder, "recordings.db")+"?_pragma=busy_timeout(5000)")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec(statement); err != nil {
		t.Fatal(err)
	}
}

func testInfluxLostEnds(t *testing.T, server *influxServer) {
	m := newMirror(t, server, "ends", "")
	origin := time.Now().Add(-time.Hour).Truncate(time.Second)
	record := func(r *store.Recorder, from, to int) {
		for n := from; n < to; n++ {
			r.Scan(counterScan(n, time.Duration(n)*time.Second, origin))
		}
		_ = m.remote.Drain(t.Context(), m.writer) // It fails while the store does.
	}
	agree := func(want int) {
		t.Helper()
		if scans, _ := sameArchives(t, m.remote, m.local, "", store.Window{}); scans != want {
			t.Errorf("%d scans, want %d", scans, want)
		}
		sameArchives(t, m.remote, m.local, "", store.Window{From: origin.Add(95 * time.Second), To: origin.Add(105 * time.Second)})
	}
	first := m.writer.Record("plc", counterHeader(), "")
	record(first, 0, 70)
	m.alter(t, "CREATE TRIGGER full BEFORE INSERT ON pieces BEGIN SELECT raise(ABORT, 'full'); END")
	record(first, 70, 100)
	agree(100)
	record(first, 100, 150)
	agree(150)
	record(m.writer.Continue("plc", counterHeader(), ""), 150, 170)
	agree(170)
	m.alter(t, "DROP TRIGGER full")
	m.drain(t)
	agree(170)
	wantBlind(t, m)
}

func testInfluxNewBucket(t *testing.T, server *influxServer) {
	m := newMirror(t, server, "before", "")
	recorder, origin := m.writer.Record("plc", counterHeader(), ""), time.Now().Add(-time.Hour).Truncate(time.Second)
	for n := range 180 {
		switch recorder.Scan(counterScan(n, time.Duration(n)*time.Second, origin)); n {
		case 90:
			m.drain(t)
			server.query(t, "", "CREATE DATABASE moved")
			m.remote = server.client(t, influxToken, "moved/autogen")
		case 150:
			m.drain(t)
			wantBlind(t, m)
			server.query(t, "", "DROP DATABASE moved")
			server.query(t, "", "CREATE DATABASE moved")
		}
	}
	m.drain(t)
	// An emptied bucket gets half a block, which is blind but does not spoil the reading.
	scans := archivedScans(t, m.remote, archivedRecordings(t, m.remote, "", store.Window{})[0], store.Window{})
	if len(scans) != 60 || !scans[59].blind {
		t.Errorf("got %+v", scans)
	}
}
