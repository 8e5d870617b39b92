package service

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/adapters/modbus"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/formula"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// Station is a PLC together with its requirements, checked against each other and ready to run.
type Station struct {
	name   string
	spec   *edtl.Spec
	header traces.Header
	device adapters.Device
}

// Load reads the requirements of every PLC and makes its Station. It reports all faults at once, and connects to nothing.
func Load(config *configs.Config) ([]*Station, error) {
	var stations []*Station
	var faults []error
	for _, plc := range config.PLCs {
		station, err := load(plc)
		stations, faults = append(stations, station), append(faults, err)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	return stations, nil
}

func load(plc configs.PLC) (*Station, error) {
	spec, err := edtl.Load(plc.Requirements...)
	if _, hasPlace := errors.AsType[edtl.ErrorList](err); hasPlace {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: the requirements of PLC %s: %w", plc.Place, names.Quote(plc.Name), err)
	}
	return NewStation(plc, spec)
}

// NewStation checks that plc has each signal that spec needs, with the right type. Only those signals are read.
func NewStation(plc configs.PLC, spec *edtl.Spec) (*Station, error) {
	header := traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: plc.Poll, Tolerance: plc.Tolerance}
	device, err := newModbusDevice(plc, header.Signals)
	if err != nil {
		return nil, err
	}
	return &Station{name: plc.Name, spec: spec, header: header, device: device}, nil
}

func newModbusDevice(plc configs.PLC, needed []traces.Signal) (adapters.Device, error) {
	endpoint, err := modbus.ParseURL(plc.URL)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", plc.Place, err)
	}
	entries, err := findSignals(plc, needed)
	faults := []error{err}
	options := modbus.Options{Endpoint: endpoint, Timeout: max(time.Second, plc.Tolerance)}
	for _, signal := range needed {
		entry, found := entries[names.Key(signal.Name)]
		if !found {
			continue
		}
		address, err := modbus.ParseAddress(entry.Address)
		if err == nil && address.Type() != signal.Type {
			err = fmt.Errorf("%s holds a %s, but the requirements use %s as %s; change the address or the requirements",
				address, address.Type(), names.Quote(signal.Name), signal.Type)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", entry.Place, err))
		}
		options.Signals = append(options.Signals, modbus.Signal{Name: signal.Name, Address: address})
	}
	return modbus.New(options), errors.Join(faults...)
}

// findSignals returns the signals of plc by the keys of their names, and an error for each needed one that it lacks.
func findSignals(plc configs.PLC, needed []traces.Signal) (map[string]configs.Signal, error) {
	isNeeded := map[string]bool{}
	for _, signal := range needed {
		isNeeded[names.Key(signal.Name)] = true
	}
	entries := map[string]configs.Signal{}
	var spare []string
	for _, entry := range plc.Signals {
		key := names.Key(entry.Name)
		if entries[key] = entry; !isNeeded[key] {
			spare = append(spare, entry.Name)
		}
	}
	var faults []error
	for _, signal := range needed {
		if _, found := entries[names.Key(signal.Name)]; found {
			continue
		}
		remedy := `add it under "signals"`
		if near := names.Near(signal.Name, spare); len(near) > 0 {
			remedy += ", or rename " + names.Quote(near[0]) + " there"
		}
		faults = append(faults, fmt.Errorf("%s: the requirements need the signal %s, but PLC %s has no address for it; %s",
			plc.Place, names.Quote(signal.Name), names.Quote(plc.Name), remedy))
	}
	return entries, errors.Join(faults...)
}

// warnOfTiming says when the tolerance is too small for the poll, or too large for a requirement.
func (s *Station) warnOfTiming(log *slog.Logger) {
	poll, tolerance := s.header.Interval, s.header.Tolerance
	if tolerance < 2*poll {
		log.Warn("the tolerance is below two polls, so many scans will be blind; raise it", "poll", poll, "tolerance", tolerance)
	}
	for _, r := range s.spec.Requirements {
		if timer, known := longestTimer(&r); known && tolerance >= timer {
			log.Warn("the tolerance is not below the requirement's longest timer, so its timing goes unchecked",
				"requirement", r.ID, "timer", timer, "tolerance", tolerance)
		}
	}
}

// longestTimer is not known for a requirement without timers, or with one whose length is computed.
func longestTimer(r *edtl.Requirement) (longest time.Duration, known bool) {
	for _, f := range r.Formulas() {
		for node := range f.All() {
			switch length := node.TimerLength(); {
			case length == nil:
			case length.Op != formula.Literal:
				return 0, false
			default:
				longest = max(longest, time.Duration(length.Int))
			}
		}
	}
	return longest, longest > 0
}
