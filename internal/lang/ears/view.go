package ears

import (
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// Sentence is a sentence with "shall", clause by clause. It must not be changed.
type Sentence struct {
	ID, Text string
	Pos      formula.Position
	// System is the name as written, without "the". SystemKey is equal for all its spellings.
	System, SystemKey string

	// When and While have a condition for each such clause, and all must hold. "if" is "when".
	When, While []Condition
	// Entering has the mode of each "when entering".
	Entering []Phrase
	Every    Time
	// Upon is the sentence whose response this one follows, or nil. UponResponse is the index of that response.
	Upon         *Sentence
	UponResponse int
	// Timeout is the T of "if no C within T upon …". When is then the C that did not come.
	Timeout Time

	Negated   bool
	Responses []Response
	// Least and Most are the window of "within". "after T" gives T to both. With "shall not", "for T" is "within T".
	Least, Most Time
	// For is how long the responses last.
	For Time
	// ReturnIn has no Text unless the sentence has "and return in".
	ReturnIn Phrase
}

// Phrase is a use of an entry of the glossary, or of a declared name.
type Phrase struct {
	// Text is as the sentence has it. Name is the first phrase of its entry, so it is the same for all synonyms.
	Text, Name string
	// Formula is as the glossary has it.
	Formula string
	// Negated is set if "not" stands before it, and IsEvent if it is an edge.
	Negated, IsEvent bool
}

// Condition is phrases joined by "and", or else by "or".
type Condition struct {
	Phrases []Phrase
	Or      bool
}

// Response is what a system shall do. Enters is set if it is a mode after "enter".
type Response struct {
	Phrase
	Enters bool
}

// Time is a time in a sentence. The zero Time is one that was not given.
type Time struct {
	Text string
	// Length is that of a literal or a constant, or of so many scans at the file's interval.
	Length time.Duration
	// Unknown is set if there is no Length: for a signal, and for scans in a file without an interval.
	Unknown bool
}

// Given reports whether the sentence has this time.
func (t Time) Given() bool { return t.Text != "" }

// Sentences returns the sentences with "shall" that have no fault, in the order of the file.
func (f *File) Sentences() (all []*Sentence) {
	for _, s := range f.sentences {
		if s.duty != nil {
			all = append(all, &s.duty.Sentence)
		}
	}
	return all
}
