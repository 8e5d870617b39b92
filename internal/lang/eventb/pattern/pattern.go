// Package pattern reads the patterns of Bodeveix, Dieumegard and Filali, and builds the Event-B refinement that enforces each.
package pattern

import (
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// File is a pattern file.
type File struct {
	Patterns []Pattern
	// Rest is the declarations and the glossary: the normalized text with spaces for the patterns, so that positions are kept.
	Rest   string
	Faults []source.Fault
}

// Pattern has exactly one of Precedence, Absence and Exclusion.
type Pattern struct {
	// Label is the user's, without @ and colon. Otherwise it is that of the first resource, or P1, P2, … by place in the file.
	Label      Text
	Pos        formula.Position
	Precedence *Precedence
	Absence    *Absence
	Exclusion  *Exclusion
	// words is all of it but the label and the comments.
	words string
}

// Text is a name or an Event-B formula, as the user wrote it. One that was left out has its default, or else "".
type Text struct {
	Text string
	Pos  formula.Position
	// New is set for a name that the pattern introduces.
	New bool
}

// Precedence is "First precedes each Second": each Second needs a First of its own, since the start or the last Second.
type Precedence struct{ First, Second, Status Text }

// Absence is "no Forbidden after Trigger during Duration time units".
// Nothing is forbidden before the first Trigger, each Trigger starts the time again, and Forbidden is allowed at exactly Duration.
type Absence struct {
	Forbidden, Trigger Text
	// Duration is a number, a constant, or a formula of those.
	Duration Text
	// Tick is the same in all patterns of a file.
	Clock, Status, Tick Text
}

// Exclusion is "for Agent : Agents" with all that follows it.
type Exclusion struct {
	Agent, Agents Text
	Resources     []Resource
	Mapper, Init  Text
	Grants        []Grant
	Release       Text
}

// Resource is "@Label exclusion on single Set given by Given". Given relates agents to members of Set.
type Resource struct {
	Label, Set, Given Text
	Pool              bool
}

// Grant is "granted by new event By for event For (using new status Status)".
type Grant struct{ By, For, Status Text }
