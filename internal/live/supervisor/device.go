package supervisor

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/adapters/modbus"
	"github.com/plcmon/plcmon/adapters/opcua"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/traces"
)

// Wanted is a signal to read.
type Wanted struct {
	configs.Signal
	// As is the type to read it as, or 0 for whatever the PLC has.
	As traces.Type
	// Group is that of a modbus.Signal.
	Group int
}

// NewDevice returns plc's device, not yet connected. Its scans hold the signals in the order given.
func NewDevice(plc configs.PLC, signals []Wanted, log *slog.Logger) (adapters.Device, error) {
	build := newModbusDevice
	if plc.IsOPCUA() {
		build = func(plc configs.PLC, signals []Wanted) (adapters.Device, error) {
			return newOPCUADevice(plc, signals, log)
		}
	}
	device, err := build(plc, signals)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", plc.Place, err)
	}
	return device, nil
}

func newModbusDevice(plc configs.PLC, signals []Wanted) (adapters.Device, error) {
	endpoint, err := modbus.ParseURL(plc.URL)
	if err != nil {
		return nil, err
	}
	options := modbus.Options{
		Endpoint: endpoint, Unit: plc.Modbus.Unit, Timeout: modbusTimeout(plc),
		MaxGap: plc.Modbus.MaxGap, MaxRegisters: plc.Modbus.MaxRegisters, MaxBits: plc.Modbus.MaxBits,
	}
	for _, wanted := range signals {
		signal, err := wanted.modbus()
		if err != nil {
			return nil, err
		}
		options.Signals = append(options.Signals, signal)
	}
	return modbus.New(options)
}

func modbusTimeout(plc configs.PLC) time.Duration {
	return cmp.Or(plc.Timeout, max(time.Second, plc.Tolerance))
}

func (w Wanted) modbus() (modbus.Signal, error) {
	address, err := modbus.ParseAddress(w.Address)
	return modbus.Signal{
		Name: w.Name, Address: address, Unit: w.Unit, Format: w.Format, Order: w.Order,
		Scale: w.Scale, Offset: w.Offset, Type: w.As, TimeUnit: w.TimeUnit, Group: w.Group,
	}, err
}

func newOPCUADevice(plc configs.PLC, signals []Wanted, log *slog.Logger) (adapters.Device, error) {
	options, err := OPCUAOptions(plc, log)
	if err != nil {
		return nil, err
	}
	for _, w := range signals {
		address, err := opcua.ParseAddress(w.Address)
		if err != nil {
			return nil, err
		}
		options.Signals = append(options.Signals, opcua.Signal{
			Name: w.Name, Address: address, Type: w.As, Scale: w.Scale, Offset: w.Offset, TimeUnit: w.TimeUnit,
		})
	}
	return opcua.New(options)
}

// OPCUAOptions returns what it takes to reach plc, without any signal.
func OPCUAOptions(plc configs.PLC, log *slog.Logger) (opcua.Options, error) {
	endpoint, err := opcua.ParseURL(plc.URL)
	ua := plc.OPCUA
	return opcua.Options{
		Endpoint: endpoint, Timeout: plc.Timeout, Interval: plc.Poll, Tolerance: plc.Tolerance, Subscribe: ua.Subscribe,
		Security: ua.Security, User: ua.User, Password: ua.Password.Reveal(),
		ServerFingerprint: ua.ServerFingerprint, ServerCertificate: ua.ServerCertificate,
		Certificate: ua.Certificate, Key: ua.Key, Folder: ua.Folder, Log: log,
	}, err
}

// TypeOf returns the type that the configuration alone gives a signal. It is 0 if only the server knows.
func TypeOf(plc configs.PLC, s configs.Signal) (traces.Type, error) {
	switch {
	case !plc.IsOPCUA():
		signal, err := Wanted{Signal: s}.modbus()
		if err != nil {
			return 0, err
		}
		return signal.Check()
	case s.TimeUnit != 0:
		return traces.Time, nil
	case s.Type == traces.Int && (s.Scale != 0 || s.Offset != 0):
		return traces.Real, nil
	}
	return s.Type, nil
}
