package alarm

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces/store"
)

func (r *rig) history(s Selection, limit int) Page {
	r.t.Helper()
	page, err := r.History(r.t.Context(), s, limit)
	r.check(err)
	return page
}

func TestHistoryIsNarrowed(t *testing.T) {
	inRig(t, func(r *rig) {
		start := time.Now()
		r.begin("Early", high)
		time.Sleep(time.Minute)
		r.ViolationBegan(&edtl.Requirement{ID: "Oven", Priority: high}, store.Violation{PLC: "oven"})
		r.begin("Minor", low)
		time.Sleep(time.Minute)
		after := r.history(Selection{}, 1).Latest
		r.begin("Late", high)
		for _, wait := range []func(){func() {}, synctest.Wait} { // before and after the last event is saved
			wait()
			r.wantSelected(Selection{PLC: "OVEN"}, "Oven raised")
			r.wantSelected(Selection{PLC: "press", Priorities: []edtl.Priority{high}}, "Late raised, Early raised")
			r.wantSelected(Selection{From: start.Add(time.Minute), To: start.Add(time.Minute)}, "Minor raised, Oven raised")
			r.wantSelected(Selection{To: start.Add(time.Second)}, "Early raised")
			r.wantSelected(Selection{To: start.Add(-time.Second)}, "")
			r.wantSelected(Selection{After: after}, "Late raised")
		}
	})
}

func TestAnOldShiftIsFoundInBoundedSteps(t *testing.T) {
	inRig(t, func(r *rig) {
		r.begin("Old", high)
		end := time.Now()
		time.Sleep(time.Minute)
		var flood contents
		for i := range int64(maxExamined) {
			flood.events = append(flood.events, Event{ID: time.Now().UnixMicro() - i, Time: time.Now(), Alarm: Alarm{Priority: low}})
		}
		r.check(r.file.write(flood))
		r.restart()
		if page := r.history(Selection{To: end}, 10); len(page.Events) != 1 || page.Next != 0 {
			t.Errorf("by its time: got %+v", page)
		}
		byPriority := Selection{Priorities: []edtl.Priority{high}}
		if page := r.history(byPriority, 10); len(page.Events) != 0 || page.Next == 0 {
			t.Errorf("one step read past its bound: got %+v", page)
		}
		r.wantSelected(byPriority, "Old raised")
	})
}

func TestDowntimesAfterAStopAndAfterAKill(t *testing.T) {
	inRig(t, func(r *rig) {
		start := time.Now()
		want := func(s Selection, want string) {
			t.Helper()
			var all []string
			for _, d := range r.history(s, 1).Downtimes {
				all = append(all, fmt.Sprint(d.From.Sub(start), " to ", d.To.Sub(start), " ", d.Stopped))
			}
			r.want("downtimes", strings.Join(all, ", "), want)
		}
		open := func(folder string) {
			var err error
			r.Board, err = Open(folder, Options{AlivePeriod: AlivePeriod})
			r.check(err)
		}
		want(Selection{}, "")
		time.Sleep(3 * time.Second)
		r.check(r.Close())
		time.Sleep(7 * time.Second)
		open(r.folder)

		time.Sleep(12 * time.Second)
		synctest.Wait()
		killed := t.TempDir()
		r.check(os.CopyFS(killed, os.DirFS(r.folder)))
		r.check(r.Close())
		time.Sleep(18 * time.Second)
		open(killed)
		want(Selection{}, "20s to 40s false, 3s to 10s true")
		want(Selection{From: start.Add(25 * time.Second), To: start.Add(26 * time.Second)}, "20s to 40s false")
		want(Selection{From: start.Add(11 * time.Second), To: start.Add(19 * time.Second)}, "")
		var clock sqlitefile.Clock
		for range 2 {
			r.check(r.file.removeOld(&clock, time.Second, nil))
			time.Sleep(2 * AlivePeriod)
		}
		want(Selection{}, "20s to 40s false")
	})
}

func TestFirstStaysWhileTheAlarmIsListed(t *testing.T) {
	inRig(t, func(r *rig) {
		start := time.Now()
		id := r.violate("R", high)
		r.pass(2 * time.Minute)
		r.violate("R", high)
		r.restart()
		if a, _ := r.Get(id); !a.First.Equal(start) || a.Count != 2 || !a.Raised.Equal(time.Now()) {
			t.Errorf("raised again: got %+v", a)
		}
		r.check(r.acknowledge(id))
		r.pass(3 * time.Minute)
		r.violate("R", high)
		if a, _ := r.Get(id); !a.First.Equal(time.Now()) || a.Count != 1 {
			t.Errorf("back in the list: got %+v", a)
		}
	})
}
