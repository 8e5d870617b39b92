// Package adapters turns a PLC into a stream of scans.
//
// A Device speaks one protocol and knows nothing of time. A Poller reads it at a steady pace,
// times each sample, marks what it could not see, and keeps the link up. Nothing here writes to a PLC.
package adapters

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// Device is a PLC's signals, reached over some protocol. Its methods are called one at a time.
// Connect and Read give up after a timeout of the device's own, and soon after their context ends.
type Device interface {
	// Connect opens the link. After an error there is nothing to close.
	Connect(ctx context.Context) error
	// Read sets every signal of scan, to values that the PLC held together at one moment of the call.
	// A signal that it cannot vouch for is set to unknown. After an error the link must be closed.
	Read(ctx context.Context, scan *traces.Scan) error
	// Describe says how the latest scan came by a signal's value.
	Describe(signal int) Reading
	// Close ends the link. Connect may follow.
	Close() error
}

// Stream is a Device whose PLC reports its changes, each with its time. A Poller calls Next in place of Read.
type Stream interface {
	Device
	// Next waits for the next scan, sets its values and Blind, and returns when it happened, on the monotonic clock.
	// That is no earlier than the last scan or the call of Connect. If nothing changes, a scan still comes each interval.
	// After an error the link must be closed.
	Next(ctx context.Context, scan *traces.Scan) (time.Time, error)
}

// Reading is what lies behind a signal's value, in words for an engineer.
type Reading struct {
	// Wire is what is asked of the PLC, such as a function code and an address.
	Wire string
	// Raw is what came back.
	Raw string
	// Alternatives are what Raw would mean in each order of its bytes, if there are several.
	Alternatives []string
	// Problem says why the value is unknown, and what to do.
	Problem string
}

// ErrRefused is wrapped by the error of a PLC that answers, but will not give what it is asked for.
// The cure lies in the configuration, not in the network.
var ErrRefused = errors.New("refused")

// ErrLoginRefused is the ErrRefused of a user or a password. Many of them lock an account, so a Poller waits minutes after one.
var ErrLoginRefused = fmt.Errorf("login %w", ErrRefused)
