// Package finding is what "plcmon analyze" finds in a file of any notation, and how that is written out.
package finding

import "github.com/plcmon/plcmon/internal/lang/formula"

// Kind says what a Finding is about. Scripts rely on these words.
type Kind string

// The kinds that are found in requirements. A notation may define more.
const (
	Conflict      Kind = "conflict"
	NeverTriggers Kind = "never-triggers"
	NeverFails    Kind = "never-fails"
	ZeroTimeCycle Kind = "zero-time-cycle"
)

// Class says what it takes for a conflict to come about. Scripts rely on these words.
type Class string

// The classes, from the gravest.
const (
	Unavoidable   Class = "unavoidable"    // the inputs can force it, whatever the PLC does
	Unknown       Class = "unknown"        // none of the others was proved
	Avoidable     Class = "avoidable"      // a PLC that plans ahead never comes to it
	SecondTrigger Class = "second-trigger" // every run to it has a trigger inside the window of an earlier one
)

// The kinds of notes.
const (
	Escape     Kind = "escape"                // some requirements can be met only by raising an output that none of them asks for
	Impossible Kind = "impossible-assumption" // the PLC can leave the plant no way to meet some assumptions
)

// Result is the analysis of one file, or of a set.
type Result struct {
	Source string
	// Assumptions are sentences that say what was taken for granted.
	Assumptions []string
	Findings    []Finding
	// Notes are worth reading, but need not be mistakes. They do not change the exit status.
	Notes     []Finding
	Undecided []Undecided
	// AllClear is the sentence that ends the text if nothing was found and nothing is undecided.
	AllClear string

	// States counts a model's reachable states. It is 0 if they were not counted.
	States     int64
	Properties []Property
	// Schedule is a run that meets a file's clock constraints.
	Schedule *Trace
}

// Finding is something wrong with the requirements.
type Finding struct {
	Kind Kind
	// Class is set for a conflict among requirements or sentences.
	Class Class
	// Requirements are ids, in the order of the file.
	Requirements []string
	Message      string
	// Quotes are lines that give the requirements in their author's words.
	Quotes []string
	// Pos is optional.
	Pos formula.Position
	// Witness is a run that shows it, if there is one.
	Witness *Trace
	// Run shows it in the processes of sentences, if it was found there.
	Run *Run
}

// Undecided is a question that the analysis could not answer.
type Undecided struct {
	Requirements []string
	// Reason says what is not known, why, and what to do.
	Reason string
}

// Property is the verdict on one property of a model. One that is false needs a Finding too,
// which carries the counterexample. One without a verdict is Undecided instead.
type Property struct {
	ID    string `json:"id"`
	Holds bool   `json:"holds"`
	// Vacuous says that it holds only because its premise is never reached.
	Vacuous bool `json:"vacuous,omitempty"`
	// Elsewhere says of a vacuous one that its premise is reached, though not where that would matter.
	Elsewhere bool `json:"-"`
}
