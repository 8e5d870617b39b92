package modbus_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"time"

	"github.com/plcmon/plcmon/adapters/modbus"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/traces"
)

// This reads one scan. To read at a steady pace, give the device to an adapters.Poller.
func ExampleNew() {
	url, plc := simulatedPLC()
	defer plc.Close()

	endpoint, err := modbus.ParseURL(url)
	check(err)
	address, err := modbus.ParseAddress("coil:0")
	check(err)
	device, err := modbus.New(modbus.Options{Endpoint: endpoint, Unit: 1, Timeout: time.Minute, Signals: []modbus.Signal{{Name: "Fan", Address: address}}})
	check(err)

	ctx, scan := context.Background(), traces.NewScan(1)
	check(device.Connect(ctx))
	defer device.Close()
	check(device.Read(ctx, scan))
	fmt.Println("Fan =", scan.Value(0))
	// Output: Fan = FALSE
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
