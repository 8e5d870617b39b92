//go:build integration

package integration

import (
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/simonvetter/modbus"
)

const erraticRequirements = `
VAR
  "time", """DB1"".""Start""", "a,b c=d" : BOOL;
  "level\" : REAL;
END_VAR
REQ "R 1, a=b\"  TRIGGER := RE "time";  DELAY := passed(40ms);  REACTION := """DB1"".""Start""" AND "a,b c=d" AND "level\" > 90.0;  END_REQ
REQ R2  INVARIANT := "level\" < 70.0;  END_REQ
REQ R3  INVARIANT := "level\" < 70.0 OR "time";  END_REQ
REQ R4  INVARIANT := NOT ("time" AND "a,b c=d");  END_REQ
`

// erraticPLC is a Modbus server that breaks those requirements often. Its values follow from how many reads
// it has had, so a slow machine sees them all. Its level is sometimes NaN, and now and then it fails a read.
type erraticPLC struct {
	modbus.RequestHandler // plcmon asks only for holding registers
	address               string
	reads                 atomic.Uint64
}

func startErraticPLC(t *testing.T) *erraticPLC {
	t.Helper()
	plc := &erraticPLC{address: unusedAddress(t)}
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + plc.address, MaxClients: 100, Logger: log.New(io.Discard, "", 0)}, plc)
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Stop() })
	return plc
}

func (p *erraticPLC) HandleHoldingRegisters(request *modbus.HoldingRegistersRequest) ([]uint16, error) {
	read := p.reads.Add(1)
	if request.IsWrite || request.Addr+request.Quantity > 3 || read%250 == 0 {
		return nil, modbus.ErrServerDeviceFailure
	}
	step := read / 12
	random := rand.New(rand.NewPCG(step, 4))
	level := math.Float32bits(100 * random.Float32())
	if step%7 == 5 {
		level = math.Float32bits(float32(math.NaN()))
	}
	return []uint16{uint16(random.IntN(8)), uint16(level >> 16), uint16(level)}[request.Addr:][:request.Quantity], nil
}

// awaitReads lets plcmon poll that many more times.
func (p *erraticPLC) awaitReads(t *testing.T, plcmon *process, more int) {
	t.Helper()
	goal := p.reads.Load() + uint64(more)
	awaitThat(t, plcmon, "it had polled enough", func() bool { return p.reads.Load() >= goal })
}

// configure writes plcmon.yaml, plc.edtl and the token in a folder, and returns the first.
func (p *erraticPLC) configure(t *testing.T, dir string, server *influxServer, token string) string {
	t.Helper()
	config := fmt.Sprintf(`data: data
influxdb: {url: %q, token_file: token, bucket: plant/autogen}
listen: off
plcs:
  - name: press
    url: modbus+tcp://%s
    poll: 10ms
    tolerance: 50ms
    requirements: [plc.edtl]
    signals:
      - {name: time, address: "holding:0.0"}
      - {name: '"DB1"."Start"', address: "holding:0.1"}
      - {name: 'a,b c=d', address: "holding:0.2"}
      - {name: 'level\', address: "holding:1", type: REAL}
`, server.url, p.address)
	for name, text := range map[string]string{"plcmon.yaml": config, "plc.edtl": erraticRequirements, "token": token + "\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "plcmon.yaml")
}
