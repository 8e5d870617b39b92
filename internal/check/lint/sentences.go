package lint

import (
	"strings"

	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/names"
)

// message returns that of w, without the formulas and keywords that the author of a sentence never saw.
func (c *checker) message(w Warning) string {
	if !wording.IsSentence(c.Requirement) {
		return w.Message
	}
	id := names.Printable(c.ID)
	switch w.Code {
	case "never-triggers":
		return id + " can never trigger: no scan can have " + names.Printable(c.Trigger.Text) + "; correct the sentence, or its phrases in the glossary"
	case "never-fails":
		return id + " can never fail: whenever it applies, its demand is met or ends at once; correct the sentence, or its phrases in the glossary"
	case "short-time":
		return strings.Replace(w.Message, "passed(1 scan)", `"within 1 scan"`, 1)
	case "large-tolerance":
		return strings.Replace(w.Message, "TOLERANCE", "tolerance", 1)
	}
	return w.Message
}
