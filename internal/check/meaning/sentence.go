package meaning

import (
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
)

// inOwnWords says what a part of a sentence checks, from the words that its attributes have.
func inOwnWords(r *edtl.Requirement, interval time.Duration) string {
	text := "At every scan, "
	if r.Trigger.Text != "" {
		text = "At each scan with " + r.Trigger.Text + ", "
	}
	if r.Final.Text != "" {
		text += "a wait begins for " + r.Final.Text + "; counting from the end of that wait, "
	}
	var parts []string
	switch {
	case r.Reaction.Text != "" && strings.HasSuffix(r.Delay.Text, "plus one scan"):
		parts = append(parts, r.Reaction.Text+" is due "+r.Delay.Text+inAll(r, interval))
	case r.Reaction.Text != "":
		parts = append(parts, r.Reaction.Text+" is due "+r.Delay.Text)
	case r.Delay.Text != "":
		parts = append(parts, r.Delay.Text)
	}
	if r.Invariant.Text != "" {
		parts = append(parts, r.Invariant.Text)
	}
	if r.Release.Text != "" {
		parts = append(parts, "nothing more is demanded after "+r.Release.Text)
	}
	return text + strings.Join(parts, "; ") + "."
}
