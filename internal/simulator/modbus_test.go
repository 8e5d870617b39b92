package simulator

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
)

// stillTank has a tank's tags, and an image that does not change.
type stillTank struct{ Tank }

func (*stillTank) Scan(time.Duration) Image {
	return Image{Inputs: []bool{true}, Outputs: []bool{false, true}, Analogue: []uint16{0x422A, 0, 0xFFF6}, Holding: []uint16{1, 2, 6}}
}

func TestModbusServesFourTablesAndRefusesWrites(t *testing.T) {
	server, err := ServeModbus(NewPLC(&stillTank{}))
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	client, err := modbus.NewClient(&modbus.ClientConfiguration{URL: strings.TrimPrefix(server.URL, "modbus+"), Timeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	if err := client.Open(); err != nil {
		t.Fatal(err)
	}
	defer client.Close()

	for i, err := range []error{client.WriteCoil(0, true), client.WriteCoils(0, []bool{true}), client.WriteRegister(0, 9), client.WriteRegisters(0, []uint16{9})} {
		if !errors.Is(err, modbus.ErrIllegalFunction) {
			t.Errorf("write %d: got %v", i, err)
		}
	}
	if got, err := client.ReadDiscreteInput(0); !got {
		t.Errorf("discrete input: got %v, %v", got, err)
	}
	if got, err := client.ReadCoils(0, 2); !slices.Equal(got, []bool{false, true}) {
		t.Errorf("coils: got %v, %v", got, err)
	}
	if got, err := client.ReadFloat32(0, modbus.INPUT_REGISTER); got != 42.5 {
		t.Errorf("input registers: got %v, %v", got, err)
	}
	if got, err := client.ReadRegisters(1, 2, modbus.HOLDING_REGISTER); !slices.Equal(got, []uint16{2, 6}) {
		t.Errorf("holding registers: got %v, %v", got, err)
	}
	if _, err := client.ReadRegisters(2, 2, modbus.HOLDING_REGISTER); !errors.Is(err, modbus.ErrIllegalDataAddress) {
		t.Errorf("past the end: got %v", err)
	}
}
