package bounded_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

func ExampleCheck() {
	spec, err := edtl.Parse("dryer.edtl", `
		INTERVAL := T#10ms;
		REQ Starts TRIGGER := RE Hands; DELAY := passed(20ms); REACTION := Fan; END_REQ`)
	check(err)
	trace, err := traces.NewFile("shift.csv", strings.NewReader("time_ms,Hands,Fan\n0,0,0\n20,1,0\n90,1,1\n"), monitor.TraceOptions(spec))
	check(err)
	defer trace.Close()

	report, err := bounded.Check(spec, trace)
	check(err)
	for _, v := range report.Violations {
		fmt.Println(v.Requirement, "missed its", v.Kind, "at", v.First.Time)
	}
	// Output: Starts missed its reaction at 50ms
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
