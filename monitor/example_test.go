package monitor_test

import (
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const valveOpens = `
INTERVAL := T#10ms;
REQ Opens 'The valve opens within half a second'
  TRIGGER  := RE command;
  DELAY    := passed(500ms);
  REACTION := open;
END_REQ`

func ExampleCheck() {
	spec, err := edtl.Parse("valve.edtl", valveOpens)
	if err != nil {
		log.Fatal(err)
	}
	const recorded = "time_s,command,open\n0,0,0\n1,1,0\n1.8,1,1\n"
	trace, err := traces.NewFile("valve.csv", strings.NewReader(recorded), monitor.TraceOptions(spec))
	if err != nil {
		log.Fatal(err)
	}
	report, err := monitor.Check(spec, trace)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Results[0].ID, report.Results[0].Verdict, "in", report.Scans, "scans")
	for _, v := range report.Violations {
		fmt.Println("triggered at", v.Trigger.Time, "with no", v.Kind, "by", v.First.Time)
	}
	// Output:
	// Opens violated in 181 scans
	// triggered at 1s with no reaction by 1.51s
}

func ExampleMonitor() {
	spec, err := edtl.Parse("valve.edtl", valveOpens)
	if err != nil {
		log.Fatal(err)
	}
	const command, open = 0, 1
	m, err := monitor.New(spec, monitor.Options{
		Header:      traces.Header{Signals: []traces.Signal{{Name: "command", Type: traces.Bool}, {Name: "open", Type: traces.Bool}}},
		OnViolation: func(v monitor.Violation) { fmt.Println(v.Requirement, "fails at scan", v.First.Scan) },
	})
	if err != nil {
		log.Fatal(err)
	}
	scan := traces.NewScan(2)
	for i := range 100 {
		scan.Time = time.Duration(i) * 10 * time.Millisecond
		scan.SetBool(command, i >= 5)
		scan.SetBool(open, false)
		if err := m.Step(scan); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(m.Results()[0].Verdict)
	// Output:
	// Opens fails at scan 56
	// violated
}
