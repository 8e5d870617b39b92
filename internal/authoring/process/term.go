// Package process turns sentences into terms of a timed process algebra, and prints them.
//
// links finds how the sentences follow each other, and transform makes the terms. net lays each term out as
// places and edges, which are drawn (dot), given to Spin (promela) and explored. See docs/processes.md.
package process

import (
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/lang/ears"
)

// Model is the processes of a set of sentences.
type Model struct {
	Processes []*Process
	// Groups divide the processes, so that no two groups share a channel or a mode.
	Groups []*Group
	// Omitted are the requirements that have no term.
	Omitted []Omission
}

// Omission is a requirement that has no term.
type Omission struct {
	ID, Reason string
	// Matters is set if it could be part of a deadlock or of a loop.
	Matters bool
}

// Process is a recursive term: one loop of a system.
type Process struct {
	Name, System string
	Body         *Term
	// Sentences are those that have a step in Body, in the order of the files.
	Sentences []*ears.Sentence
	// PeriodEnd is the step with which each branch of a periodic process ends. The branches take it together.
	PeriodEnd *Step
	// SkipsTrigger is set if the process starts after its first step. That is how a ring of links begins.
	SkipsTrigger bool

	// Places are where the process can be. It is at Rest when all its branches have ended.
	Places, Start []*Place
	Rest          *Place
}

// Kind is the outermost operator of a Term.
type Kind int

// The operators.
const (
	Prefix    Kind = iota // Step, then Parts[0]
	Invariant             // Parts[0] under Limits, which replace those before
	Sum                   // one of Parts, which are all a Prefix
	Parallel              // all of Parts
	Again                 // the process's own name
)

// Term is a process, or what is left of one.
type Term struct {
	Kind   Kind
	Step   *Step
	Limits []Limit
	Parts  []*Term
}

// Step is an action with its guards and effects. Each part is optional. A step without a Window takes no time.
type Step struct {
	Sentences []*ears.Sentence

	Modes []ModeTest
	// Entered enables the step once each time that this mode begins.
	Entered *Mode
	// While is a condition on signals. Processes have no signals, so it may always hold.
	While  string
	Window *Window

	Action        string
	Input, Output *Channel
	// External is set for a trigger from the environment, which may come at any time or never.
	External bool

	Resets []Clock
	Enters *Mode
}

// Clock is the number of a clock, from 1.
type Clock int

// Window is a guard on a clock.
type Window struct {
	Clock       Clock
	Least, Most time.Duration
}

// Limit is a value that a clock may not pass.
type Limit struct {
	Clock    Clock
	Most     time.Duration
	Sentence *ears.Sentence
}

// Channel joins an output to its inputs.
type Channel struct{ Name string }

// Mode is a phrase that some sentence enters. A system is in at most one of its modes.
type Mode struct {
	Name string
	// ID counts the modes of a model from 1. System is the ID of the first mode of its system.
	ID, System int
	Initial    bool
}

// ModeTest is a guard on a mode.
type ModeTest struct {
	Mode    *Mode
	Negated bool
}

func prefix(step *Step, next *Term) *Term {
	return &Term{Kind: Prefix, Step: step, Parts: []*Term{next}}
}

func invariant(limits []Limit, next *Term) *Term {
	if next.Kind == Invariant {
		return next
	}
	return &Term{Kind: Invariant, Limits: limits, Parts: []*Term{next}}
}

// combine returns the Sum or the Parallel of one or more parts.
func combine(kind Kind, parts []*Term) *Term {
	if len(parts) == 1 {
		return parts[0]
	}
	return &Term{Kind: kind, Parts: parts}
}

// IDs returns the ids of some sentences.
func IDs(sentences []*ears.Sentence) []string {
	ids := make([]string, len(sentences))
	for i, s := range sentences {
		ids[i] = s.ID
	}
	return ids
}

// groupBy divides items by a key, and keeps the order in which they first come.
func groupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
