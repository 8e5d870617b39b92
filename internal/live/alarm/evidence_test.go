package alarm

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/traces/store"
)

func TestEvidenceIsNeededWhileItsAlarmIsListed(t *testing.T) {
	inRig(t, func(r *rig) {
		spec, err := edtl.Parse("s.edtl", "REQ R TRIGGER := TON(Door, 5m); DELAY := passed(2m); REACTION := Shut; END_REQ")
		r.check(err)
		at := time.Now()
		want := func(want string) {
			t.Helper()
			var got []string
			for _, e := range r.Evidence() {
				got = append(got, fmt.Sprint(e.PLC, " ", e.Violation, " ", e.Window.From.Sub(at), " ", e.Window.To.Sub(at)))
			}
			r.want("evidence", strings.Join(got, ", "), want)
		}
		r.violate("R", high)
		v := store.Violation{ID: "latest", PLC: "press", Requirement: "R", First: store.Moment{Time: at}, Trigger: store.Moment{Time: at.Add(-2 * time.Minute)}}
		r.ViolationBegan(&spec.Requirements[0], v)
		want("press latest -8m10s 1h1m10s")
		v.Last.Time = at.Add(time.Second)
		r.ViolationEnded(v)
		r.pass(2 * time.Minute)
		r.restart()
		r.wantList("R cleared")
		want("press latest -8m10s 1m11s")
		r.check(r.acknowledge(identify(Violation, "press", "R")))
		want("")
	})
}

func TestHistoryAgesOnlyWhileTheBoardRuns(t *testing.T) {
	inRig(t, func(r *rig) {
		r.begin("R", high)
		time.Sleep(r.options.MaxAge / 2)
		r.check(r.Close())
		time.Sleep(10 * 365 * 24 * time.Hour) // as after a start with a wrong clock
		r.open()
		time.Sleep(2 * prunePeriod)
		r.wantHistory("R raised")
		time.Sleep(r.options.MaxAge/2 + 2*prunePeriod)
		r.wantHistory("")
	})
}

func TestHistoryKeepsItsAgeWhenItsClockIsLost(t *testing.T) {
	inRig(t, func(r *rig) {
		r.begin("Old", high)
		time.Sleep(r.options.MaxAge * 2 / 3)
		for _, requirement := range []string{"A", "B", "C", "D", "E"} {
			r.begin(requirement, high)
		}
		time.Sleep(2 * prunePeriod)
		r.check(r.Close())
		r.check(changeFile(r.file.path, "DELETE FROM clock; UPDATE events SET stamp = 1 << 60 WHERE rowid = (SELECT max(rowid) FROM events)"))
		r.open()
		time.Sleep(r.options.MaxAge / 2)
		r.wantHistory("E raised, D raised, C raised, B raised, A raised")
	})
}

func TestEveryRepeatOfAFloodIsSavedByTheStop(t *testing.T) {
	inRig(t, func(r *rig) {
		for range 2 {
			for i := range maxRepeatsSaved + 1 {
				r.ViolationBegan(&edtl.Requirement{ID: fmt.Sprint("R", i), Priority: high}, store.Violation{PLC: "press"})
			}
			time.Sleep(tick / 10)
		}
		r.restart()
		for _, a := range r.List() {
			if a.Count != 2 {
				t.Fatalf("got %+v", a)
			}
		}
	})
}
