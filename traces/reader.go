// Package traces is the stream of scans that a PLC, a file and a recording all become.
package traces

import "time"

// Header is what holds for all scans of a trace.
type Header struct {
	// Signals gives each signal of a Scan its name and type.
	Signals []Signal
	// Interval is the scan period, or 0 if there is none.
	Interval time.Duration
	// Tolerance is the error in timing that the scans may have.
	Tolerance time.Duration
}

// Reader yields a trace scan by scan.
type Reader interface {
	Header() Header
	// Read returns the next scan, or io.EOF after the last. The scan is valid until the next call.
	Read() (*Scan, error)
}
