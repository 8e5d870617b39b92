package supervisor

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Station is a PLC together with its requirements, checked against each other and ready to run.
type Station struct {
	plc  configs.PLC
	spec *edtl.Spec
	text string // of spec
	plan plan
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

// NewStation checks that plc has each signal that spec needs, with the right type.
func NewStation(plc configs.PLC, spec *edtl.Spec) (*Station, error) {
	plan, err := newPlan(plc, spec)
	if err != nil {
		return nil, err
	}
	if _, err := NewDevice(plc, plan.signals, slog.New(slog.DiscardHandler)); err != nil {
		return nil, err
	}
	return &Station{plc: plc, spec: spec, text: spec.String(), plan: plan}, nil
}
