package configs

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/adapters/opcua"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/traces"
)

// Poller returns what reads p for the requirements in spec. It connects when it is run, as by checker.Poll.
// The error names each signal that spec needs and p lacks, or has with another type.
//
// With a nil spec all signals are read as the PLC has them, and one whose type only the PLC knows has the type 0.
// With a nil log, the default logger is used.
func (p PLC) Poller(spec *edtl.Spec, log *slog.Logger) (adapters.Poller, error) {
	plan, err := newPlan(p, spec)
	if err != nil {
		return adapters.Poller{}, err
	}
	log = cmp.Or(log, slog.Default())
	poller := adapters.Poller{Header: traces.Header{Interval: p.Poll, Tolerance: p.Tolerance}, Counter: plan.counter, Log: log}
	if poller.Device, err = plan.protocol.device(p, plan.signals, log); err != nil {
		return adapters.Poller{}, fmt.Errorf("%s: %w", p.Place, err)
	}
	for _, signal := range plan.signals[:len(p.Signals)-len(plan.untyped)] { // without the counter
		poller.Header.Signals = append(poller.Header.Signals, traces.Signal{Name: signal.Name, Type: signal.As})
	}
	if plan.protocol.warn != nil && spec != nil {
		plan.protocol.warn(p, plan.signals, log)
	}
	for _, name := range plan.untyped {
		log.Warn(`the signal is not read, since no requirement uses it and it has no "type"; give it one`, "signal", name)
	}
	return poller, nil
}

// ReadsAlike reports whether the Poller for one spec serves the other too, so that the link can stay up when requirements change.
func (p PLC) ReadsAlike(one, other *edtl.Spec) bool {
	a, errA := newPlan(p, one)
	b, errB := newPlan(p, other)
	return errA == nil && errB == nil && slices.Equal(a.signals, b.signals) && (a.counter == nil || *a.counter == *b.counter)
}

// BrowseFunc connects to a PLC and visits each variable below root, as [opcua.Browse] does.
type BrowseFunc func(ctx context.Context, root string, visit func(opcua.Variable) error) error

// Browser returns what lists the variables of p, or nil if its protocol has no such list.
func (p PLC) Browser(log *slog.Logger) BrowseFunc {
	protocol, err := protocolOf(p.URL)
	if err != nil || protocol.browser == nil {
		return nil
	}
	return protocol.browser(p, log)
}
