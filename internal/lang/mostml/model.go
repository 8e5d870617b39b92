// Package mostml reads MoSt, a controlled English for states and modes, checks it, and lowers it to EDTL.
//
// The notation is described in docs/states-and-modes.md.
package mostml

import (
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// Model is a file whose names are resolved and whose checks have passed.
type Model struct {
	// Variables are the state, the mode, then the attributes.
	Variables []*Variable
	// State, Mode and Signal are nil in a model that has none. Signal is not one of the Variables.
	State, Mode, Signal *Variable
	// Rules are in the order of the file.
	Rules      []*Rule
	Properties []*Property
	Informal   []Sentence

	// Quiet is what a scan without a signal does.
	Quiet Quiet
	// SameScan says that a signal and its effect show in one scan. If not, the effect shows in the next.
	SameScan bool
	// Counter names the PLC's count of its steps, if it keeps one.
	Counter string
}

// Quiet is what the rules that need no signal do in a scan without one.
type Quiet uint8

// The MoSt paper has no such scans, so a model that is silent about them allows both.
const (
	MayStep Quiet = iota
	Steps
	Waits
)

// Sentence is one requirement as its author wrote it.
type Sentence struct {
	ID  string
	Pos formula.Position
	// Text is what follows the id, on one line.
	Text string
}

// Kind is the type of a variable. All values are held as integers.
type Kind uint8

// The kinds.
const (
	Integer Kind = iota
	Boolean
	Named // an index into Names
)

// NoSignal is the value of the signal when none occurs. Its name is "none".
const NoSignal = 0

// Variable is the state, the mode, the signal or an attribute.
type Variable struct {
	Name string
	Kind Kind
	// Index is its place in Model.Variables and in Values; -1 for the signal.
	Index             int
	Min, Max, Initial int64
	Names             []string
	// NamedIn has, for each of Names, the first requirement that uses it.
	NamedIn []Sentence
	// Numbers has the PLC's number for each of Names. It is nil if the PLC holds the names.
	Numbers []int64
	// Origin gives the initial value, and Range the bounds of an integer.
	Origin, Range Sentence
	// Rules set the variable. Of those that are enabled, the first here wins.
	Rules []*Rule

	values map[string]int64 // of Names
}

// Format writes a value as the model does.
func (v *Variable) Format(value int64) string {
	switch v.Kind {
	case Named:
		return v.Names[value]
	case Boolean:
		return strings.ToUpper(strconv.FormatBool(value != 0))
	default:
		return strconv.FormatInt(value, 10)
	}
}

// Held writes a value as the PLC holds it.
func (v *Variable) Held(value int64) string {
	if v.Numbers != nil {
		return strconv.FormatInt(v.Numbers[value], 10)
	}
	return v.Format(value)
}

// intern returns the value of a name, which it adds if it is new.
func (v *Variable) intern(name string, in Sentence) int64 {
	if value, ok := v.values[name]; ok {
		return value
	}
	if v.values == nil {
		v.values = map[string]int64{}
	}
	v.values[name] = int64(len(v.Names))
	v.Names, v.NamedIn = append(v.Names, name), append(v.NamedIn, in)
	v.Max = int64(len(v.Names) - 1)
	return v.Max
}

// Rule gives a variable its next value when its guard holds.
type Rule struct {
	Sentence
	Guard  Guard
	Target *Variable
	Value  Expression
	// rivals are the rules that can be enabled together with it, and then win.
	rivals []*Rule
}

// Expression is Left, or Left Operator Right.
type Expression struct {
	Left, Right Operand
	// Operator is one of + - * / %, or 0.
	Operator byte
}

// Operand is a variable, or else a constant.
type Operand struct {
	Variable *Variable
	Constant int64
}

// Property is Outer(Premise -> Inner Conclusion).
type Property struct {
	Sentence
	Outer, Inner        Operator
	Premise, Conclusion Guard
}

// Operator is a temporal operator of CTL, or of LTL if it speaks of OnePath.
type Operator struct {
	Paths Paths
	Time  Time
}

// Paths says of which runs an operator speaks.
type Paths uint8

// The quantifiers.
const (
	OnePath Paths = iota
	AllPaths
	SomePath
)

// Time says of which steps of a run an operator speaks.
type Time uint8

// The modalities.
const (
	Globally Time = iota
	Future
	Next
)

// String gives the usual letters, such as AG or X.
func (o Operator) String() string {
	return [...]string{"", "A", "E"}[o.Paths] + [...]string{"G", "F", "X"}[o.Time]
}
