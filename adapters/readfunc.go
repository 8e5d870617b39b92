package adapters

import (
	"context"

	"github.com/plcmon/plcmon/traces"
)

// ReadFunc is a Device that has no link to open or close. It does what Device.Read must.
type ReadFunc func(ctx context.Context, scan *traces.Scan) error

// Connect does nothing.
func (ReadFunc) Connect(context.Context) error { return nil }

// Read calls f.
func (f ReadFunc) Read(ctx context.Context, scan *traces.Scan) error { return f(ctx, scan) }

// Describe has nothing to say.
func (ReadFunc) Describe(int) Reading { return Reading{} }

// Close does nothing.
func (ReadFunc) Close() error { return nil }
