package meaning

import (
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// SentenceIn is Sentence for a requirement of spec. It tells a safety formula with an inner G, W or R
// by its own operators, since the counts that it was lowered to would tell a reader nothing.
func SentenceIn(spec *edtl.Spec, r *edtl.Requirement) string {
	for _, file := range notation.Files(spec) {
		if line, found := file.Clocks.Remembering(r.ID); found {
			return file.Clocks.Words(line)
		}
	}
	return Sentence(r, spec.Interval)
}
