package edtl

import (
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// The limits are far above real use. They keep a wrong or runaway file from taking the machine.
const (
	maxDepth         = 1000      // of a formula, after macros are expanded
	maxFormulaParts  = 100_000   // operators and operands in one formula, likewise
	maxFileParts     = 2_000_000 // and in one file
	maxNameLength    = 1000      // in bytes
	maxColumns       = 1 << 14   // of a table, as in Excel
	maxErrors        = 200
	maxIncludes      = 1000
	maxFormNesting   = 50 // of includes, and of USE, FOR and WHILE
	maxListedSignals = 200_000
	// A recording keeps the text that is written out, and must be able to read it again.
	maxExpandedSize = textfile.MaxSize
	// A macro is read at each use, and its brackets and long numbers take time though they make no part.
	maxRereadSize = 4 * maxExpandedSize
)

// What a form makes is measured before it is made. Small things count as more than their text, since they take more memory and time.
const (
	blockCost    = 128 // a block, a signal, or a round of a FOR
	tokenCost    = 8   // the least for a word or symbol
	argumentCost = 32  // the same in an argument, which is kept
)

func tokenSize(t syntax.Token) int { return max(len(t.Text)+1, tokenCost) }

// size measures tokens with the parameters put in.
func (in *frame) size(tokens syntax.Formula) (size int) {
	for _, t := range tokens {
		if t.Kind == syntax.Word && t.Text[0] == '_' {
			if b, _ := in.head(syntax.Token{Kind: t.Kind, Text: t.Text[1:]}); b != nil {
				size += b.size
			}
		}
		if b, rest := in.head(t); b != nil {
			size += b.size + len(rest)
		} else {
			size += tokenSize(t)
		}
		size = min(size, maxExpandedSize+1)
	}
	return size
}

// spend counts bytes against the limit on the written-out text.
func (f *file) spend(pos Position, size int) {
	if f.size += size; f.size > maxExpandedSize && !f.overflowed {
		f.add(pos, tooLarge, maxExpandedSize>>20)
		f.overflowed = true
	}
}

const tooLarge = "written out, the requirements are larger than the limit of %d MiB; repeat less, or split the file"

// charge is spend for what may be inside a form. The size of plain text has been checked.
func (f *file) charge(in *frame, pos Position, size int) {
	if in.expanded() {
		f.spend(pos, size)
	}
}

func (f *file) chargeFormula(tokens syntax.Formula, in *frame) {
	if in.expanded() && tokens != nil && !f.overflowed {
		f.spend(tokens[0].Pos, in.size(tokens))
	}
}

// formulasOverflowed reports whether count has found too much in the formulas so far.
func (f *file) formulasOverflowed() bool {
	return f.parts > maxFileParts || f.printed > maxExpandedSize || f.reread > maxRereadSize
}

func (f *file) stopped() bool { return f.overflowed || f.full() }

// checkPrintedSize is the exact check. Macros and named constants make more text than the forms are charged for.
func (f *file) checkPrintedSize(spec *Spec) {
	hasGrown := f.size > 0 || len(f.documents) > 1 || len(f.lists) > 0 || f.printed+f.parts > f.textSize() || f.printed > maxExpandedSize
	if !hasGrown || len(f.list) > 0 {
		return
	}
	if f.printed > maxExpandedSize || f.mostPrinted(spec) > maxExpandedSize && len(spec.String()) > maxExpandedSize {
		f.add(Position{File: f.root.name}, tooLarge, maxExpandedSize>>20)
	}
}

// mostPrinted is no less than the length of spec.String, and is much quicker to find.
func (f *file) mostPrinted(spec *Spec) int64 {
	const longestPart, longestKeywords = 40, 300
	texts, parts := f.printed, f.parts+len(f.qualified)
	for key := range f.qualified {
		texts += 2 * len(key)
	}
	for _, s := range spec.Signals {
		texts, parts = texts+2*len(s.Name)+len(s.Address)+len(s.writtenType()), parts+2
	}
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		texts += len(r.ID) + len(r.Description) + len(r.Advice) + len(r.Source)
		for _, a := range r.attributes() {
			texts += len(a.Text)
		}
	}
	// A text may be all quote marks, which are doubled.
	return 2*int64(texts) + longestPart*int64(parts) + longestKeywords*int64(len(spec.Requirements)+1)
}

func (f *file) textSize() (size int) {
	for _, d := range f.documents {
		size += len(d.text)
	}
	return size
}
