package adapters_test

import (
	"context"
	"fmt"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/traces"
)

func ExamplePoller() {
	var parts int64
	counter := func(_ context.Context, scan *traces.Scan) error {
		parts++
		scan.Set(0, traces.IntValue(parts))
		return nil
	}
	poller := adapters.Poller{
		Device: adapters.ReadFunc(counter),
		Header: traces.Header{Signals: []traces.Signal{{Name: "Parts", Type: traces.Int}}, Interval: time.Millisecond, Tolerance: time.Minute},
	}

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	err := poller.Run(ctx, func(scan *traces.Scan) error {
		if fmt.Println("Parts =", scan.Value(0)); scan.Value(0).Int() == 3 {
			stop()
		}
		return nil
	})
	fmt.Println(err)
	// Output:
	// Parts = 1
	// Parts = 2
	// Parts = 3
	// <nil>
}
