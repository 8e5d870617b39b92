package alarm

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
)

const (
	low    = edtl.PriorityLow
	medium = edtl.PriorityMedium
	high   = edtl.PriorityHigh
)

func TestRepeatsAreOneAlarm(t *testing.T) {
	inRig(t, func(r *rig) {
		changed := r.Changed()
		var id string
		for range 20 {
			id = r.violate("R", medium)
			r.violate("Logged", edtl.PriorityLog)
			r.pass(30 * time.Second)
		}
		<-changed
		if a, _ := r.Get(id); a.Count != 20 || a.Advice != "Shut it" || a.Latest.Sub(a.Raised) != 19*30*time.Second {
			t.Errorf("got %+v", a)
		}
		r.wantNews("R active")
		r.pass(31 * time.Second)
		r.wantNews("R cleared")
		r.wantList("R cleared")
		r.check(r.Acknowledge(id))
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
		"restart plcmon":                 func(r *rig) { r.plc.Stopped = errors.New("a fault") },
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
		r.health = Health{}
		r.pass(time.Minute)
		r.wantList("store cleared, influxdb cleared, signal cleared")
	})
}

func TestShelving(t *testing.T) {
	inRig(t, func(r *rig) {
		id := r.begin("R", high)
		r.check(r.Acknowledge(r.begin("Seen", high)))
		r.begin("Minor", low)
		r.check(r.Shelve(id, time.Minute))
		r.wantNews("R active, Seen active, Minor active, R shelved")
		r.restart(r.inbox.receiver("inbox"))
		r.wantList("Minor, Seen acknowledged, R shelved")
		for _, requirement := range []string{"R", "Seen", "Minor"} {
			r.begin(requirement, high)
		}
		r.pass(59 * time.Second)
		r.wantNews("")
		r.pass(2 * time.Second)
		r.wantNews("R active")
		r.check(r.Shelve(id, LongestShelf))
		r.check(r.Unshelve(id))
		r.wantNews("R shelved, R active")
		if !errors.Is(r.Shelve(id, LongestShelf+1), ErrShelfTime) || !errors.Is(r.Shelve(id, 0), ErrShelfTime) || !errors.Is(r.Acknowledge("x"), ErrUnknown) {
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
		r.Observe(Health{})
		if a := r.List(); a[0].Active || a[1].Active || a[2].Active {
			t.Errorf("without the PLC: %+v", a)
		}
	})
}
