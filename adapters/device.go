// Package adapters turns a PLC into a stream of scans.
//
// A Device speaks one protocol and knows nothing of time. A Poller reads it at a steady pace,
// times each sample, marks what it could not see, and keeps the link up. Nothing here writes to a PLC.
package adapters

import (
	"context"
	"errors"

	"github.com/plcmon/plcmon/traces"
)

// Device is a PLC's signals, reached over some protocol. Its methods are called one at a time.
// Connect and Read give up after a timeout of the device's own, and as soon as their context ends.
type Device interface {
	// Connect opens the link. After an error there is nothing to close.
	Connect(ctx context.Context) error
	// Read sets every signal of scan, to values that the PLC held together at one moment of the call.
	// A signal that it cannot vouch for is set to unknown. After an error the link must be closed.
	Read(ctx context.Context, scan *traces.Scan) error
	// Close ends the link. Connect may follow.
	Close() error
}

// ErrRefused is wrapped by the error of a PLC that answers, but will not give what it is asked for.
// The cure lies in the configuration, not in the network.
var ErrRefused = errors.New("the PLC refuses the read")
