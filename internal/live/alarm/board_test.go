package alarm

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/live/health"
)

const (
	low    = edtl.PriorityLow
	medium = edtl.PriorityMedium
	high   = edtl.PriorityHigh
)

func TestRepeatsAreOneAlarm(t *testing.T) {
	inRig(t, func(r *rig) {
		var id string
		for range 20 {
			id = r.violate("R", medium)
			r.violate("Logged", edtl.PriorityLog)
			r.pass(30 * time.Second)
		}
		if a, _ := r.Get(id); a.Count != 20 || a.Advice != "Shut it" || a.Latest.Sub(a.Raised) != 19*30*time.Second {
			t.Errorf("got %+v", a)
		}
		r.wantNews("R active")
		r.pass(31 * time.Second)
		r.wantNews("R cleared")
		r.wantList("R cleared")
		r.check(r.acknowledge(id))
		r.wantList("")
		r.wantHistory("R acknowledged, R cleared, R raised")
	})
}

func TestRelapsesStopBeingNews(t *testing.T) {
	inRig(t, func(r *rig) {
		for range 10 {
			r.violate("R", medium)
			r.pass(90 * time.Second)
		}
		r.wantNews("R active, R cleared, R active")
	})
}

func TestNothingClearsUnseen(t *testing.T) {
	for name, hide := range map[string]func(*rig){
		"failing": func(r *rig) { r.begin("R", medium) },
		"blind":   func(r *rig) { r.plc.Requirements[0].Blind = true },
		"down":    func(r *rig) { r.plc.Link.Connected = false },
		"hung":    func(r *rig) { r.frozen = true },
	} {
		inRig(t, func(r *rig) {
			id := r.violate("R", medium)
			hide(r)
			r.pass(5 * time.Minute)
			if a, _ := r.Get(id); !a.Active {
				t.Errorf("%s: it has cleared", name)
			}
		})
	}
}

func TestALostPLCIsOneAlarm(t *testing.T) {
	for want, lose := range map[string]func(*rig){
		"no link: no route to ${SECRET}": func(r *rig) { r.plc.Link.Connected, r.plc.Link.Problem = false, "no route to hunter2" },
		"STOP":                           func(r *rig) { r.plc.Latest.Blind = true },
		"does not answer":                func(r *rig) { r.frozen = true },
		"starts again":                   func(r *rig) { r.plc.Stopped = errors.New("a fault") },
	} {
		inRig(t, func(r *rig) {
			r.violate("Logged", edtl.PriorityLog)
			r.plc.Requirements[0].Blind = true
			lose(r)
			r.pass(time.Minute)
			r.wantNews("link active")
			r.restart(r.inbox.receiver("inbox"))
			r.pass(time.Minute)
			r.wantNews("")
			if a := r.List()[0]; !strings.Contains(a.Message, want) || a.Count != 1 {
				t.Errorf("got %+v, want %q", a, want)
			}
		})
	}
}

func TestOneReconnectIsNoAlarmButFlappingIs(t *testing.T) {
	inRig(t, func(r *rig) {
		flap := func(up time.Duration) {
			for range 5 {
				r.plc.Link.Connected = false
				r.pass(3 * time.Second)
				r.plc.Link.Connected = true
				r.pass(up)
			}
		}
		flap(time.Minute)
		r.wantNews("")
		flap(time.Second)
		r.wantNews("link active")
		r.pass(10 * time.Second)
		r.wantNews("link cleared")
	})
}

func TestOtherProblems(t *testing.T) {
	inRig(t, func(r *rig) {
		for i, id := range []string{"A", "B"} {
			r.violate(id, edtl.PriorityLog)
			r.plc.Requirements[i].Blind = true
		}
		r.health.Store, r.health.InfluxDB = errors.New("full"), errors.New("down")
		r.pass(time.Minute)
		r.wantNews("store active, signal active, influxdb active")
		r.wantList("store, influxdb, signal")
		r.want("message", r.List()[2].Message, `Blind: "A", "B". Signals without a good value: "Door".`)
		r.health = health.State{}
		r.pass(time.Minute)
		r.wantList("store cleared, influxdb cleared, signal cleared")
	})
}

func TestShelving(t *testing.T) {
	inRig(t, func(r *rig) {
		id := r.begin("R", high)
		r.check(r.acknowledge(r.begin("Seen", high)))
		r.begin("Minor", low)
		r.check(r.Shelve(id, time.Minute))
		r.wantNews("R active, Seen active, Minor active, R shelved")
		r.restart(r.inbox.receiver("inbox"))
		r.wantList("Minor, Seen acknowledged, R shelved")
		r.begin("R", high)
		r.begin("Seen", high)
		r.begin("Minor", low)
		r.pass(59 * time.Second)
		r.wantNews("")
		r.pass(2 * time.Second)
		r.wantNews("R active")
		r.check(r.Shelve(id, MaxShelfTime))
		r.check(r.Unshelve(id))
		r.wantNews("R shelved, R active")
		if !errors.Is(r.Shelve(id, MaxShelfTime+1), ErrShelfTime) || !errors.Is(r.Shelve(id, 0), ErrShelfTime) || !errors.Is(r.acknowledge("x"), ErrUnknown) {
			t.Error("a wrong request was taken")
		}
	})
}

func TestAlarmsOfWhatIsGoneClear(t *testing.T) {
	inRig(t, func(r *rig) {
		r.begin("Gone", high)
		r.begin("Demoted", medium)
		r.begin("Kept", low)
		r.Requirements("press", &edtl.Spec{Requirements: []edtl.Requirement{{ID: "Kept"}, {ID: "Demoted", Priority: edtl.PriorityLog}}})
		r.wantList("Kept, Gone cleared, Demoted cleared")
		r.Observe(health.State{})
		if a := r.List(); a[0].Active || a[1].Active || a[2].Active {
			t.Errorf("without the PLC: %+v", a)
		}
	})
}

func TestAnOccurrenceAfterTheGraceAsksAgain(t *testing.T) {
	inRig(t, func(r *rig) {
		chatter := func(d time.Duration) {
			for range d / (30 * time.Second) {
				r.violate("R", high)
				r.pass(30 * time.Second)
			}
		}
		seen, _ := r.Get(r.violate("R", high))
		r.check(r.Acknowledge(seen.ID, seen.Raised))
		r.restart(r.inbox.receiver("inbox"))
		chatter(grace)
		r.wantNews("R active")
		r.wantList("R acknowledged")
		chatter(2 * grace)
		r.wantNews("R active")
		if err := r.Acknowledge(seen.ID, seen.Raised); !errors.Is(err, ErrRaisedAgain) {
			t.Errorf("acknowledging the earlier raising: %v", err)
		}
		r.wantList("R")
	})
}

func TestARareFaultIsAlwaysNews(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	inRig(t, func(r *rig) {
		for range 8 {
			r.violate("R", high)
			r.pass(50 * time.Minute)
			r.wantNews("R active, R cleared")
		}
	})
}

func TestAnAlarmSaysWhenItsCauseHasGone(t *testing.T) {
	inRig(t, func(r *rig) {
		r.plc.Link.Connected = false
		r.pass(10 * time.Second)
		r.plc.Link.Connected = true
		r.pass(2 * time.Second)
		r.want("message", r.List()[0].Message, recovery+"There is no link: the PLC has not answered yet")
		r.plc.Link.Connected = false
		r.pass(time.Second)
		r.want("message", r.List()[0].Message, "There is no link: the PLC has not answered yet")
	})
}

func TestAFailedReloadIsAnAlarmUntilOneWorks(t *testing.T) {
	inRig(t, func(r *rig) {
		r.plc.ReloadProblem = errors.New("r.edtl:3:1: hunter2")
		r.pass(time.Minute)
		r.wantNews("reload active")
		r.want("message", r.List()[0].Message, "r.edtl:3:1: ${SECRET}")
		r.plc.ReloadProblem = nil
		r.pass(problemQuiet)
		r.wantNews("reload cleared")
	})
}
