package meaning

import (
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// SentenceIn is Sentence for a requirement of spec.
func SentenceIn(spec *edtl.Spec, r *edtl.Requirement) string {
	if words, found := OfClocks(spec, r); found {
		return words
	}
	return Sentence(r, spec.Interval)
}

// OfClocks tells a safety formula with an inner G, W or R by its own operators, since the counts that it was
// lowered to would tell a reader nothing. It finds no other requirement, and none in a nil spec.
func OfClocks(spec *edtl.Spec, r *edtl.Requirement) (words string, found bool) {
	if spec == nil {
		return "", false
	}
	for _, file := range notation.Files(spec) {
		if line, found := file.Clocks.Remembering(r.ID); found {
			return file.Clocks.Words(line), true
		}
	}
	return "", false
}
