package opcua

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/traces"
)

type script = map[time.Duration]func()

// states follows two Booleans for three seconds, and lists each new state with its time in milliseconds.
// Scans start an interval and a window, 22.5 ms, after the first message or a blind scan.
func states(f *fakeServer) string {
	d := f.connect(true, "s=H", "s=D").(adapters.Stream)
	scan := traces.NewScan(2)
	var all []string
	var last string
	for previous := f.start; previous.Sub(f.start) < 3*time.Second; {
		at, err := d.Next(f.t.Context(), scan)
		if err != nil {
			return strings.Join(append(all, err.Error()), " ")
		}
		if at.Before(previous) || at.After(time.Now()) || !scan.Blind && at.Sub(previous) > 80*ms {
			f.t.Errorf("a scan at %s follows one at %s", at.Sub(f.start), previous.Sub(f.start))
		}
		state := scan.Value(0).String()[:1] + scan.Value(1).String()[:1]
		if scan.Blind {
			state = "blind"
		} else if scan.Value(1).Known() != (d.Describe(1).Problem == "") {
			f.t.Errorf("%s is described as %+v", state, d.Describe(1))
		}
		if state != last {
			all = append(all, fmt.Sprint(state, "@", at.Sub(f.start).Milliseconds()))
		}
		last, previous = state, at
	}
	return strings.Join(all, " ")
}

func TestSubscription(t *testing.T) {
	on, off := data(true), data(false)
	jump := func(by time.Duration) func(*fakeServer) script {
		return func(f *fakeServer) script {
			return script{500 * ms: func() { f.skew += by }, 900 * ms: func() { f.report("s=H", 890*ms, on) }}
		}
	}
	for name, c := range map[string]struct {
		script        func(*fakeServer) script
		want, warning string
	}{
		"grouped by item": {want: "FF@42 TF@410 TT@440 FT@470", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.report("s=H", 410*ms, on); f.report("s=H", 470*ms, off); f.report("s=D", 440*ms, on) }}
		}},
		"an effect is stamped and published before its cause": {want: "FF@42 TT@490", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.report("s=D", 490*ms, on) }, 540 * ms: func() { f.report("s=H", 499*ms, on) }}
		}},
		"a pulse of one sample": {want: "FF@42 TF@480 FF@490", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.report("s=H", 480*ms, on); f.report("s=H", 490*ms, off) }}
		}},
		"behind the watermark": {want: "FF@42 uF@212 TF@1500", warning: "stamped too long", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.report("s=H", 200*ms, on) }}
		}},
		"from the future": {want: "FF@42 uF@212 TF@1500", warning: "stamped too long", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.report("s=H", time.Hour, on) }}
		}},
		"one item is always an hour off": {want: "FF@42 uF@212 uT@910", warning: "stamped too long", script: func(f *fakeServer) script {
			s := script{}
			for at := 500 * ms; at < 4*time.Second; at += 100 * ms {
				s[at] = func() { f.report("s=H", at+time.Hour, data(at%(200*ms) == 0)) }
			}
			s[920*ms] = func() { f.report("s=D", 910*ms, on) }
			return s
		}},
		"an item falls silent": {want: "FF@42 Fu@472 Tu@590 TT@1060", warning: "fell silent", script: func(f *fakeServer) script {
			return script{600 * ms: func() { f.report("s=H", 590*ms, on); f.values["s=D"] = on }}
		}},
		"an item turns bad silently": {want: "FF@42 Fu@472", warning: "fell silent", script: func(f *fakeServer) script {
			return script{600 * ms: func() { f.values["s=D"] = &ua.DataValue{Value: off.Value, Status: ua.StatusBadSensorFailure} }}
		}},
		"an audit sees a change first": {want: "FF@42 FT@515", script: func(f *fakeServer) script {
			return script{520 * ms: func() { f.values["s=D"] = on }, 600 * ms: func() { f.report("s=D", 515*ms, on) }}
		}},
		"the clock never settles": {want: "blind@40", warning: "clock jumped", script: func(f *fakeServer) script {
			s := script{}
			for at := fakePeriod; at < 4*time.Second; at += fakePeriod {
				s[at] = func() { f.skew += time.Second }
			}
			return s
		}},
		"the publish time stands still": {
			want: "FF@42 the server's messages vouch for no time, so no scan can be made; if it recurs, set opcua: {mode: poll}",
			script: func(f *fakeServer) script {
				return script{500 * ms: func() { f.frozen = time.Now().Add(f.skew).Round(0) }}
			},
		},
		"clock set on":   {want: "FF@42 blind@500 FF@522 TF@890", warning: "clock jumped", script: jump(time.Hour)},
		"clock set back": {want: "FF@42 blind@500 FF@522 TF@890", warning: "clock jumped", script: jump(-80 * ms)},
		"the server halts": {want: "FF@42 blind@900 FF@922", warning: "heartbeat paused", script: func(*fakeServer) script {
			return script{500 * ms: func() { time.Sleep(400 * ms) }}
		}},
		"overflow": {want: "FF@42 Fu@212 FT@490", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.report("s=D", 490*ms, &ua.DataValue{Value: on.Value, Status: 0x480}) }}
		}},
		"bad for a while": {want: "FF@42 Fu@490 FF@700", script: func(f *fakeServer) script {
			return script{
				500 * ms: func() { f.report("s=D", 490*ms, &ua.DataValue{Value: on.Value, Status: ua.StatusBadSensorFailure}) },
				700 * ms: func() { f.report("s=D", -time.Hour, off) },
			}
		}},
		"a node goes silently and returns": {want: "FF@42 Fu@212 FT@1580", script: func(f *fakeServer) script {
			return script{500 * ms: func() { delete(f.values, "s=D") }, 1500 * ms: func() { f.values["s=D"] = on }}
		}},
		"lost notification": {want: "FF@42 a notification was lost: number 3 came in place of 2", script: func(f *fakeServer) script {
			return script{500 * ms: func() { f.number++ }}
		}},
		"sampling a little slow": {want: "FF@80", warning: "samples too seldom", script: func(f *fakeServer) script {
			f.sampling = 60
			return script{}
		}},
		"sampling far too slow": {want: "uu@30", warning: "samples too seldom", script: func(f *fakeServer) script {
			f.sampling = 1000
			return script{}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				f := newFakeServer(t)
				f.values["s=H"], f.values["s=D"] = off, off
				f.script = c.script(f)
				if got := states(f); got != c.want {
					t.Errorf("got  %s\nwant %s", got, c.want)
				}
				if log := f.log.String(); !strings.Contains(log, c.warning) || strings.Count(log, "\n") != min(len(c.warning), 1) {
					t.Errorf("want just %q in:\n%s", c.warning, log)
				}
			})
		})
	}
}

func TestClockFollowsDrift(t *testing.T) {
	for _, perSecond := range []time.Duration{-500 * time.Microsecond, 500 * time.Microsecond} {
		c := plcClock{slack: 50 * ms}
		plc, local := time.Unix(0, 0), time.Unix(1e9, 0)
		for i := range 10_000 {
			plc, local = plc.Add(time.Second+perSecond), local.Add(time.Second)
			steady := c.observe(plc, local.Add(time.Duration(i%4)*10*ms))
			if off := c.toLocal(plc).Sub(local); steady != (i > 0) || off.Abs() > 5*ms {
				t.Fatalf("drift %s, after %d s: steady %t, off by %s", perSecond, i, steady, off)
			}
		}
	}
}
