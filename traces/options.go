package traces

import "time"

// Options says which signals to read from a file, and how its rows become scans.
type Options struct {
	// Signals are the signals to read. Scans hold them in this order.
	Signals []Signal
	// Interval is the scan period. Values are held between rows that lie further apart.
	Interval time.Duration
	// NeedsTime says that the requirements mention time, so that an interval must be found.
	NeedsTime bool
}
