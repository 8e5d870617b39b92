package monitor

import "testing"

// PackEarly makes queues pack their obligations in short traces too, until the test ends. The test must not be parallel.
func PackEarly(t testing.TB) {
	size := packSize
	packSize = 3
	t.Cleanup(func() { packSize = size })
}

// Packs returns how many packs hold obligations.
func (m *Monitor) Packs() (n int) {
	for i := range m.requirements {
		for _, b := range m.requirements[i].all() {
			n += int(truth(b.pack != nil))
		}
	}
	return n
}
