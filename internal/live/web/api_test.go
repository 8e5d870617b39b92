package web

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/check/wear"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

func TestValuesStayExact(t *testing.T) {
	for value, want := range map[traces.Value]string{
		{}:                              `null,"text":""`,
		traces.BoolValue(true):          `true`,
		traces.IntValue(1<<53 - 1):      `9007199254740991`,
		traces.IntValue(1<<53 + 1):      `"9007199254740993"`,
		traces.IntValue(math.MinInt64):  `"-9223372036854775808"`,
		traces.RealValue(0.1):           `0.1`,
		traces.RealValue(math.Inf(-1)):  `"-Inf"`,
		traces.TimeValue(1500_000_000):  `1.5`,
		traces.StringValue("<b>\"\x00"): `"\u003cb\u003e\"\u0000"`,
	} {
		r := newRig(t, "")
		r.state.Header.Signals, r.state.Latest = []traces.Signal{{Name: "x", Type: max(value.Type(), traces.Bool)}}, traces.NewScan(1)
		r.state.Latest.Set(0, value)
		r.expect("GET /api/v1/status", 200, `"value":`+want)
	}
}

func TestALostPLCShowsNoValuesAndNoSecret(t *testing.T) {
	t.Setenv("WEB_HOST", "hidden.example")
	r := newRig(t, "web: {hosts: ['${WEB_HOST}']}")
	r.state.Header.Signals, r.state.Latest = []traces.Signal{{Name: "x", Type: traces.Bool}}, traces.NewScan(1)
	r.state.Latest.SetBool(0, true)
	r.state.Link.Connected, r.state.Link.Problem = false, "hidden.example is down"
	r.expect("GET /api/v1/status", 200, `"value":null`, `"blind":true`, `"problem":"${WEB_HOST} is down"`)
	r.expect("GET /healthz", 200)
	r.expect("GET /readyz", 503, "not being monitored")
	r.expect("GET /metrics", 200, `plcmon_plc_up{plc="p"} 0`)
}

func TestAPLCInSTOPIsNotUp(t *testing.T) {
	r := newRig(t, "")
	r.state.Scans, r.state.Latest.Blind = 9, true
	r.expect("GET /api/v1/status", 200, `"connected":true`, "It may be in STOP")
	r.expect("GET /readyz", 503, "not being monitored")
	r.expect("GET /metrics", 200, `plcmon_plc_up{plc="p"} 0`)
}

func TestInfluxDBAndAFailedReloadShowButLeaveItReady(t *testing.T) {
	r := newRig(t, "", func(s *Sources) { s.Config.InfluxDB = &configs.InfluxDB{} })
	r.influxProblem, r.state.ReloadProblem = errors.New("it is down"), errors.New("a slip")
	r.expect("GET /api/v1/status", 200, `"influxdb":{"problem":"it is down"}`, `"reload_problem":"a slip"`)
	r.expect("GET /metrics", 200, "plcmon_influxdb_up 0", `plcmon_plc_reload_failed{plc="p"} 1`)
	r.expect("GET /readyz", 200)
}

func TestViewersShareASnapshot(t *testing.T) {
	r, began := newRig(t, ""), time.Now()
	var viewers sync.WaitGroup
	for range 20 {
		viewers.Go(func() {
			for _, path := range []string{"/api/v1/status", "/readyz", "/api/v1/alarms"} {
				r.expect("GET "+path, 200)
			}
		})
	}
	viewers.Wait()
	if most := int64(time.Since(began)/snapshotLife) + 1; r.looks.Load() > most {
		t.Errorf("%d looks at the scan loops, want at most %d", r.looks.Load(), most)
	}
}

func TestAnOperatorsActionsShowAtOnce(t *testing.T) {
	r := newRig(t, "")
	violation, id := r.violate()
	alarm := "/api/v1/alarms/" + id
	r.expect("GET /api/v1/alarms", 200, `"acknowledged":false`, `"violation_id":"`+violation, `"priority":"medium"`)
	r.expect("POST "+alarm+`/acknowledge {"raised": "2001-01-01T00:00:00Z"}`, 409, "raised again")
	r.expect("POST "+alarm+`/acknowledge {"rased": "2001-01-01T00:00:00Z"}`, 400, "that you saw")
	r.expect("GET "+alarm, 200, `"acknowledged":false`)
	r.expect("POST "+alarm+`/acknowledge {"raised": "`+r.board.List()[0].Raised.Format(time.RFC3339Nano)+`"}`, 200, `"acknowledged":true`)
	r.expect("POST "+alarm+"/acknowledge", 200, `"acknowledged":true`)
	r.expect("GET /api/v1/status", 200, `"acknowledged":true`)
	r.expect("POST "+alarm+`/shelve {"for": "1h"}`, 200, "shelved_until")
	r.expect("GET /metrics", 200, `plcmon_alarms_shelved{priority="medium"} 1`, `plcmon_alarms_active{priority="medium"} 0`)
	if body := r.expect("POST "+alarm+"/unshelve", 200); strings.Contains(body, "shelved_until") {
		t.Errorf("still shelved: %s", body)
	}
	r.expect("GET /api/v1/alarm-history", 200, `"change":"raised"`, `"change":"acknowledged"`, `"change":"unshelved"`)

	r.expect("POST "+alarm+`/shelve {"for": "25h"}`, 400, "24 hours")
	r.expect("POST "+alarm+`/shelve {"for": "5"}`, 400, "is not a time")
	r.expect("POST "+alarm+"/shelve", 400, "for how long")
	r.expect("GET "+alarm+"/acknowledge", 405, "takes POST")
	r.expect("POST /api/v1/alarms/nothing/acknowledge", 404, "no such alarm")
}

func TestAViolationCanBeOpenedAsSoonAsItIsRaised(t *testing.T) {
	r := newRig(t, "")
	id, _ := r.violate()
	path := "GET /api/v1/violations/" + id
	r.expect(path, 200, `"advice":"Check the fuse"`, `"signals":["H","D"]`, `"name":"delay"`, `"first":{"scan":51`)
	svg := r.expect(path+"/diagram.svg?width=1200", 200, `width="1200"`, ">H<", ">D<", ">trigger<", ">deadline, failure<", ">110ms<")
	csv := r.expect(path+"/scans.csv", 200, "time,timestamp,blind,missed,H,D", id)
	if strings.Contains(svg+csv, "Other") {
		t.Errorf("another requirement's signal is shown:\n%s\n%s", svg, csv)
	}
	r.expect("GET /api/v1/violations?plc=p&requirement=R1&from=2001-01-01T00:00:00Z", 200, id)
	r.expect("GET /api/v1/violations?plc=P&requirement=r1", 200, id)
	r.expect("GET /api/v1/violations?plc=nope", 400, `unknown PLC \"nope\"`)
	r.expect("GET /api/v1/violations?plc=p&requirement=nope", 400, "unknown requirement", "R2")
	r.expect("GET /api/v1/violations?requirement=R2", 200, `{"violations":[]}`)
	r.expect("GET /api/v1/violations?to=2001-01-01T00:00:00Z", 200, `{"violations":[]}`)
}

func TestADiagramGoesThroughAReload(t *testing.T) {
	r := newRig(t, "")
	const interval = 10 * time.Millisecond
	header := traces.Header{Interval: interval, Signals: []traces.Signal{{Name: "H", Type: traces.Bool}, {Name: "D", Type: traces.Bool}}}
	draw := func(plc string, reloads ...int) string {
		recorder, scan := r.writer.Record(plc, header, requirements), traces.NewScan(2)
		scan.Origin = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
		at := func(n int64) store.Moment {
			return store.Moment{Scan: -1, Time: scan.Origin.Add(time.Duration(n) * interval)}
		}
		var id string
		for i := range 100 {
			if slices.Contains(reloads, i) {
				recorder.Close()
				recorder = r.writer.Continue(plc, header, requirements)
			}
			scan.Time = time.Duration(i) * interval
			scan.SetBool(0, i >= 40)
			scan.SetBool(1, false)
			if recorder.Scan(scan); i == 51 {
				id = recorder.Violation(store.Violation{Requirement: "R1", Kind: "reaction", Trigger: at(40), Final: at(40), Delay: at(50), First: at(51), Last: at(51)}).ID
			}
		}
		recorder.Close()
		return r.expect("GET /api/v1/violations/"+id+"/diagram.svg", 200, ">trigger<")
	}
	if whole, parts := draw("whole"), draw("parts", 42, 45, 55); whole != parts {
		t.Errorf("got\n%s\nwant\n%s", parts, whole)
	}
}

func TestDoubtfulFailuresAreListedApart(t *testing.T) {
	r := newRig(t, "")
	violation, _ := r.violate()
	recorder, now := r.writer.Record("p", traces.Header{}, requirements), store.Moment{Time: time.Now()}
	scan := traces.NewScan(0)
	scan.Origin = now.Time
	recorder.Scan(scan) // Retention removes a recording without one.
	doubtful := recorder.Violation(store.Violation{Requirement: "R1", Blame: "H", Trigger: now, First: now, Last: now}).ID
	recorder.Close()
	r.expect("GET /api/v1/violations/"+doubtful, 200, `"doubtful":true,"signal":"H"`)
	if list := r.expect("GET /api/v1/violations", 200, violation); strings.Contains(list, doubtful) {
		t.Errorf("a doubtful failure passes for a violation: %s", list)
	}
	if list := r.expect("GET /api/v1/violations?doubtful=true", 200, doubtful); strings.Contains(list, violation) {
		t.Errorf("a violation passes for a doubtful failure: %s", list)
	}
	r.expect("GET /api/v1/violations?doubtful=yes", 400, "true or false")
}

func TestARingIsShown(t *testing.T) {
	r := newRig(t, "")
	r.state.Link.Ring = adapters.RingStatus{Slots: 64, Fill: 16, PeakFill: 48, LostScans: 7, Warning: "it fills", Problem: "the ring stands still"}
	r.state.Latest.Blind = true
	r.expect("GET /api/v1/status", 200, `"capture":{"slots":64,"fill":16,"peak_fill":48,"lost_scans":7,"warning":"it fills"}`, "answers, but the ring stands still.")
	r.expect("GET /metrics", 200, `captured{plc="p"} 1`, `ring_fill_ratio{plc="p"} 0.25`, `ring_peak_fill_ratio{plc="p"} 0.75`, `lost_scans_total{plc="p"} 7`)
}

type failingRecorder struct{ err error }

func (f failingRecorder) Flush() error { return f.err }
func (failingRecorder) Suspect(error)  {}

func TestAFailingStoreIsNamed(t *testing.T) {
	r := newRig(t, "")
	full := failingRecorder{errors.New("the disk is full")}
	r.storeProblem, r.server.archive.recorder = full.err, full
	r.expect("GET /api/v1/violations/abc-1", 503, "the disk is full")
	r.expect("GET /api/v1/status", 200, `"store":{"problem":"the disk is full"}`)
	r.expect("GET /readyz", 503, "the store")
}

func TestBadRequestsSayWhatToDo(t *testing.T) {
	r := newRig(t, "")
	r.expect("GET /api/v1/violations?limit=1001", 400, "from 1 to 1000")
	r.expect("GET /api/v1/violations?from=yesterday", 400, "such as 2026")
	r.expect("GET /api/v1/violations?requirment=R1", 400, `did you mean \"requirement\"`)
	r.expect("GET /api/v1/violations/abc-1/scans.csv", 404, "has no violation")
	r.expect("GET /api/v1/violations/abc-1/diagram.svg?width=1", 400, "width")
	r.expect("GET /api/v2/status", 404, "no route")
	r.expect("GET /page/nothing.js", 404, "no file")
}

func TestNamesStayTextInLabels(t *testing.T) {
	r := newRig(t, "")
	r.state.Name = "a\"} 1\nb\xff"
	r.expect("GET /metrics", 200, `plcmon_requirement_violations_total{plc="a\"} 1\nb`+"\uFFFD"+`",requirement="R1"} 3`)
}

func TestTheManualListsEveryRouteAndMetric(t *testing.T) {
	r, manual := newRig(t, ""), string(must(os.ReadFile("../../../docs/api.md")))
	r.state.Link.Ring.Slots = 4
	r.setTimes(wear.State{Total: timesOf(time.Time{}), HasTrend: true})
	listed := regexp.MustCompile(`plcmon_\w+`).FindAllString(r.expect("GET /metrics", 200, "plcmon_plc_up"), -1)
	for _, route := range r.server.routes() {
		listed = append(listed, strings.TrimSuffix(route.pattern, "{$}"))
	}
	for _, name := range listed {
		if !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("docs/api.md lacks %s", name)
		}
	}
}

func TestThePageIsServedWholeAndNeedsNothingElse(t *testing.T) {
	r, risky := newRig(t, ""), regexp.MustCompile(`https?://[^w]|innerHTML|outerHTML|insertAdjacentHTML`)
	for _, path := range must(fs.Glob(page, "page/*")) {
		status, body, header := r.ask("GET /" + path)
		if status != 200 || strings.HasPrefix(header.Get("Content-Type"), ";") || risky.MatchString(body) {
			t.Errorf("%s: status %d, %s, %q", path, status, header.Get("Content-Type"), risky.FindString(body))
		}
	}
}
