// Package edtl reads, checks and prints requirements in Event-Driven Temporal Logic.
//
// Load and Parse return a Spec whose names are resolved and whose types are checked.
// Package monitor checks a Spec against scans. The language is described in docs/language.md.
//
// A formula is read as text, with [Attribute.String]. Its tree belongs to the engines, and the ways to reach it are deprecated.
package edtl

import (
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Position is a place in a source file: File, and Line and Column counted from 1.
type Position = formula.Position

// Spec is a set of requirements over the signals of one PLC.
type Spec struct {
	// Interval is the PLC's scan period, or 0 if the file does not give it.
	Interval time.Duration
	// Signals are in the order of their declaration, or else of their first use.
	Signals      []Signal
	Requirements []Requirement

	origin
}

type origin = notation.Origin

// Direction says whether a PLC reads a signal or sets it.
type Direction uint8

// The directions, after VAR, VAR_INPUT and VAR_OUTPUT.
const (
	Internal Direction = iota
	Input
	Output
)

// Signal is a declared or inferred variable of the PLC.
type Signal struct {
	Name string
	// Type is the IEC name in capitals, such as BOOL or WORD.
	Type      string
	Direction Direction
	// Address is the location after AT, such as %QX0.0. It does not affect a verdict.
	Address string
	// Enum names its values, if it was declared with a TYPE. Type is then that of the integers.
	Enum *Enum
	Pos  Position
}

// Enum is a TYPE, which gives names to integers. It has a Name, and Values in the order in which they were written.
type Enum = formula.Enum

// EnumValue is one name of an Enum: a Name, and its Value as an int64.
type EnumValue = formula.EnumValue

// Semantics selects what the reacting phase of an obligation means.
type Semantics uint8

// The two meanings.
const (
	// Scan is the default: a reaction may come one scan after the delay, and ends the invariant.
	Scan Semantics = iota
	// LTL follows the formula of the EDTL authors' later tools.
	LTL
)

// Requirement is one thing that the PLC must do. Omitted attributes hold their defaults; none is nil.
type Requirement struct {
	ID          string
	Description string
	Semantics   Semantics
	Pos         Position
	uses        *[]Position // a pointer, so that a Requirement stays comparable

	// Source is what the author wrote, if that was in another notation. A violation's message quotes it.
	Source string

	// Priority and Advice are for the alarm that a violation raises. They do not affect a verdict.
	Priority Priority
	Advice   string

	// Tolerance, if set, replaces that of the trace.
	Tolerance *time.Duration

	Trigger, Release, Final, Delay, Invariant, Reaction Attribute
}

// Attribute is one of a requirement's six formulas.
type Attribute struct {
	// Deprecated: The tree is internal. What it offers now keeps compiling, but may not describe every future formula. Use String.
	*formula.Node
	// Text is the author's own wording, given after NL.
	Text string
	// Omitted is true if the formula is a default.
	Omitted bool
}

// String returns the formula as EDTL.
func (a Attribute) String() string { return a.Node.String() }

// attributeNames is in the order of Requirement.attributes.
var attributeNames = syntax.Attributes

func (r *Requirement) attributes() []*Attribute {
	return []*Attribute{&r.Trigger, &r.Release, &r.Final, &r.Delay, &r.Invariant, &r.Reaction}
}

// Uses returns the place of each USE that made r from a template, the innermost first. Pos is then in the template.
func (r *Requirement) Uses() []Position {
	if r.uses == nil {
		return nil
	}
	return *r.uses
}

// AsksForReaction reports whether the reaction is anything but the literal TRUE.
func (r *Requirement) AsksForReaction() bool { return !r.Reaction.Is(true) }

func (r *Requirement) fillDefaults() {
	fill := func(a *Attribute, value bool) {
		if a.Node = asBoolean(a.Node); a.Node == nil {
			a.Node, a.Omitted = formula.Boolean(value), true
		}
	}
	fill(&r.Trigger, true)
	fill(&r.Release, false)
	fill(&r.Delay, false)
	fill(&r.Invariant, true)
	fill(&r.Reaction, true)
	fill(&r.Final, r.AsksForReaction())
}

// Formulas returns the six formulas: trigger, release, final, delay, invariant and reaction.
//
// Deprecated: The trees are internal. Use [Attribute.String], or [Requirement.Mentions] for the signals.
func (r *Requirement) Formulas() []*formula.Node {
	return []*formula.Node{r.Trigger.Node, r.Release.Node, r.Final.Node, r.Delay.Node, r.Invariant.Node, r.Reaction.Node}
}

// Mentions returns the names of the signals in r, each once.
func (r *Requirement) Mentions() []string {
	var mentioned []string
	seen := map[string]bool{}
	for _, f := range r.Formulas() {
		for n := range f.All() {
			if n.Op == formula.Signal && !seen[n.Text] {
				seen[n.Text] = true
				mentioned = append(mentioned, n.Text)
			}
		}
	}
	return mentioned
}

// UsedSignals returns the signals that some requirement mentions.
func (s *Spec) UsedSignals() []Signal {
	mentioned := map[string]bool{}
	for i := range s.Requirements {
		for _, name := range s.Requirements[i].Mentions() {
			mentioned[names.Key(name)] = true
		}
	}
	var used []Signal
	for _, signal := range s.Signals {
		if mentioned[names.Key(signal.Name)] {
			used = append(used, signal)
		}
	}
	return used
}
