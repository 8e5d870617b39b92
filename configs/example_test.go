package configs_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/monitor/checker"
)

func ExampleLoad() {
	config, err := configs.Load("../examples/hand-dryer/plcmon.yaml")
	check(err)
	for _, plc := range config.PLCs {
		fmt.Println(plc.Name, "has", len(plc.Signals), "signals, and is polled every", plc.Poll)
	}
	// Output: dryer has 2 signals, and is polled every 10ms
}

func ExamplePLC_Poller() {
	url, server := simulatedPLC()
	defer server.Close()
	plc := configs.PLC{ // as configs.Load returns it
		URL: url, Poll: 10 * time.Millisecond, Tolerance: time.Minute, Modbus: configs.Modbus{Unit: 1},
		Signals: []configs.Signal{{Name: "Fan", Address: "coil:0"}},
	}
	spec, err := edtl.Parse("fan.edtl", "REQ Runs INVARIANT := Fan; END_REQ")
	check(err)

	poller, err := plc.Poller(spec, nil)
	check(err)
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	results, err := checker.Poll(ctx, spec, poller, func(checker.Violation) { stop() })
	check(err)
	fmt.Println(results[0].ID, "is", results[0].Verdict)
	// Output: Runs is violated
}

// idleDryer is a hand dryer that nobody visits.
type idleDryer struct{ simulator.HandDryer }

func (d *idleDryer) Scan(time.Duration) simulator.Image { return d.HandDryer.Scan(0) }

func simulatedPLC() (url string, _ io.Closer) {
	server, err := simulator.ServeModbus(simulator.NewPLC(&idleDryer{}))
	check(err)
	return server.URL, server
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
