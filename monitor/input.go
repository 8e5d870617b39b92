package monitor

import (
	"fmt"
	"math"

	"github.com/plcmon/plcmon/traces"
)

// An input says whom a change of a signal concerns.
type input struct {
	watchers []watcher
	isBool   bool
}

// connect gives each signal and each condition its watchers.
func (m *Monitor) connect(all []conditions, watchers map[register][]watcher) {
	m.conditions, m.inputs = all, make([]input, len(all))
	var together []watcher // in the order in which a scan's changes come
	for signal := range all {
		together = append(together, watchers[register(signal)]...)
	}
	for signal, declared := range m.options.Header.Signals {
		n := len(watchers[register(signal)])
		m.inputs[signal], together = input{watchers: together[:n], isBool: declared.Type == traces.Bool}, together[n:]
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
	for _, signal := range m.changed {
		in, value := &m.inputs[signal], scan.Value(signal)
		now := cell{word: value.Int()}
		if value.Type() != traces.Bool || !in.isBool {
			now = m.loadOther(signal, value, &err)
		}
		m.cells[signal] = now
		m.announce(in.watchers, now)
	}
	return err
}

func (m *Monitor) announce(watchers []watcher, value cell) {
	for _, w := range watchers {
		c := &m.clusters[w.cluster]
		c.input = w.read(c.input, value)
		m.wake(w.cluster)
	}
}

// loadOther loads a value that is not a known Boolean, and tests the conditions on it.
func (m *Monitor) loadOther(signal int, value traces.Value, err *error) cell {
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
	m.test(&m.conditions[signal])
	return now
}
