//go:build integration

package integration

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"
)

// The dryer's cycle is 10 ms. Whatever the configuration says of it, the verdicts are the same.
func TestModbusScanCounter(t *testing.T) {
	t.Parallel()
	binary := buildPlcmon(t)
	requirements, err := os.ReadFile("../examples/hand-dryer/dryer.edtl")
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	defer running.Wait()
	for cycle, warnings := range map[string]int{"10ms": 0, "20ms": 1, "4ms": 1} {
		running.Go(func() {
			t.Run(cycle, func(t *testing.T) {
				server := servePymodbus(t, "tcp", "dryer.py", "none")
				plcmon := start(t, binary, "run", "--format", "json", modbusConfig(t, server.url, string(requirements), fmt.Sprintf(
					`tolerance: 300ms, scan_counter: {address: "holding:0", cycle: %s}, signals: [{name: H, address: "10001"}, {name: D, address: "coil:0"}]`, cycle)))
				plcmon.await(t, &plcmon.stderr, "msg=connected")
				time.Sleep(9 * time.Second) // two correct visits, and longer than a trial of the counter
				catchLateStart(t, plcmon, server)
				if strings.Count(plcmon.stderr.String(), "timed by the clock") != warnings {
					t.Errorf("want %d warnings of the pace:\n%s", warnings, &plcmon.stderr)
				}
			})
		})
	}
}
