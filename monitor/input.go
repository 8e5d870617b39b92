package monitor

import (
	"fmt"
	"math"

	"github.com/plcmon/plcmon/traces"
)

// An input says whom a change of a signal concerns.
type input struct {
	// only is the watcher of a Boolean that has just one, as most have.
	only    watcher
	hasOnly bool
}

// connect gives each signal and each condition its watchers.
func (m *Monitor) connect(all []conditions, watchers map[register][]watcher) {
	m.conditions, m.inputs, m.watchers = all, make([]input, len(all)), make([][]watcher, len(all))
	for signal, declared := range m.options.Header.Signals {
		its := watchers[register(signal)]
		if m.watchers[signal] = its; declared.Type == traces.Bool && len(its) == 1 {
			m.inputs[signal] = input{only: its[0], hasOnly: true}
		}
		for _, result := range all[signal].results {
			result.watchers = watchers[result.register]
		}
	}
}

// load copies the values that have changed into the machine, and wakes the clusters that mention them.
func (m *Monitor) load(scan *traces.Scan) (err error) {
	if scan.Blind != m.blind {
		m.blind, m.uncounted = scan.Blind, true // a hole stands for any number of scans
		m.wakeAll()
	}
	m.changed = m.values.Update(scan, m.changed[:0])
	if len(m.changed) == 0 {
		return nil
	}
	for _, signal := range m.loadBooleans(scan) {
		m.loadValue(signal, scan.Value(signal), &err)
	}
	return err
}

// loadBooleans is a short way for the bulk of the changes. It returns the others.
func (m *Monitor) loadBooleans(scan *traces.Scan) []int {
	changed, others := m.changed, 0
	for _, signal := range changed {
		in, value := m.inputs[signal], scan.Value(signal)
		if !in.hasOnly || value.Type() != traces.Bool {
			changed[others] = signal
			others++
			continue
		}
		now, c := cell{word: value.Int()}, &m.clusters[in.only.cluster]
		m.cells[signal], c.input = now, in.only.read(c.input, now)
		m.wake(in.only.cluster)
	}
	return changed[:others]
}

func (m *Monitor) announce(watchers []watcher, value cell) {
	for _, w := range watchers {
		c := &m.clusters[w.cluster]
		c.input = w.read(c.input, value)
		m.wake(w.cluster)
	}
}

func (m *Monitor) loadValue(signal int, value traces.Value, err *error) {
	now := unknown()
	switch declared := &m.options.Header.Signals[signal]; {
	case !value.Known():
	case value.Type() != declared.Type:
		m.values.Set(signal, traces.Value{})
		*err = fmt.Errorf("scan %d: %q is %s, but its value is %s", m.Scans(), declared.Name, declared.Type, value.Type())
	case declared.Type == traces.String:
		now, m.texts[signal] = cell{}, value.String()
	case declared.Type == traces.Real:
		now = cell{word: int64(math.Float64bits(value.Real()))}
	default:
		now = cell{word: value.Int()}
	}
	m.cells[signal] = now
	if m.announce(m.watchers[signal], now); len(m.conditions[signal].results) > 0 {
		m.test(&m.conditions[signal])
	}
}
