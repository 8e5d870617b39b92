// Package storeindex is what the timeline asks of a store: where its recordings and failures lie, and summaries of its scans.
// Package store gives the answers. The types are here so that they are not part of its API.
package storeindex

import (
	"context"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// Index answers for one store.
type Index interface {
	// Extents lists those of all the recordings that have scans. The oldest is first.
	Extents(ctx context.Context) ([]Extent, error)
	// Removed returns the number of the scan up to which retention has come in a recording.
	// Scans may be left before that, but not all of their violations.
	Removed(ctx context.Context, recording string) (int64, error)
	// LacksRepeats reports whether a full store may have removed repeats in a window, and left their scans. An empty name stands for all.
	LacksRepeats(ctx context.Context, plc, requirement string, window Window) (bool, error)
	// Summaries hands visit those of a recording, in the order of their scans. A damaged chunk is left out.
	Summaries(ctx context.Context, q SummaryQuery, visit func(*Summary)) error
	// FailuresDuring lists up to limit of a PLC's violations and doubtful failures that reach into a window, in no order.
	FailuresDuring(ctx context.Context, plc string, window Window, limit int) ([]Failure, error)
	// CountFailures counts those of FailuresDuring in columns of a width, from the window's start. It leaves out the empty ones.
	CountFailures(ctx context.Context, plc string, window Window, step time.Duration) ([]FailureCount, error)
}

// Holder is embedded in a store.Store. It has no exported member, so that programs outside this module cannot reach the Index.
type Holder struct{ held Index }

// Hold returns the Holder of an Index.
func Hold(index Index) Holder { return Holder{index} }

func (h *Holder) index() Index { return h.held }

// Store is a *store.Store.
type Store interface{ index() Index }

// Of returns the Index of a store.
func Of(store Store) Index { return store.index() }

// Window can be assigned to and from a store.Window.
type Window = struct{ From, To time.Time }

// Extent is where a Recording lies in time. It is much quicker to read than the Recording.
type Extent struct {
	Recording, PLC string
	// LongestStep is the most time between two scans that is no pause.
	Interval, LongestStep time.Duration
	// Window goes from its earliest scan to its latest, lost ones included.
	Window Window
}

// SummaryQuery says what to summarize.
type SummaryQuery struct {
	// Recording is an ID, and Header is that recording's.
	Recording string
	Header    traces.Header
	// Signals are numbers in the Header. -1 is a signal that is always unknown.
	Signals []int
	// Window has its ends at multiples of Step, counted from 1970. The summaries reach a little beyond it, in less detail.
	Window Window
	// Step is the width of a column. If it is a multiple of SummaryStep and Times is false, the columns are
	// SummaryStep wide, and come from the summaries that the store keeps. That is many times quicker.
	Step  time.Duration
	Times bool
}

// Failure is where a violation or a doubtful failure lies in time.
type Failure struct {
	ID, Requirement string
	Doubtful, Ended bool
	// Window goes from its first scan to its last. Unless it has Ended, that is the last at which its requirement was checked.
	Window Window
}

// FailureCount counts the failures that begin in one column of a window. Column 0 also has those that began before it.
type FailureCount struct {
	Column               int
	Violations, Doubtful int64
}
