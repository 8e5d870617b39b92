package wording

import (
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/width"
	"github.com/plcmon/plcmon/monitor"
)

// IsSentence reports whether r is part of a sentence, with its attributes worded in that sentence's phrases.
// Its author never saw the formulas, so nothing may show them. It is told by the phrases in quotes,
// since those are all that an export or a recording keeps.
func IsSentence(r *edtl.Requirement) bool {
	return r.Source != "" && (strings.Contains(r.Invariant.Text, `"`) || strings.Contains(r.Reaction.Text, `"`) || strings.Contains(r.Delay.Text, `"`))
}

// sentenceWords are the attributes of a sentence, ready for a terminal.
type sentenceWords struct{ trigger, final, delay, invariant, reaction string }

func wordsOf(r *edtl.Requirement) *sentenceWords {
	if !IsSentence(r) {
		return nil
	}
	text := func(a edtl.Attribute) string { return width.Clip(names.Printable(a.Text), maxSourceWidth) }
	return &sentenceWords{text(r.Trigger), text(r.Final), text(r.Delay), text(r.Invariant), response(text(r.Reaction))}
}

// response starts a sentence about a reaction, if there is one.
func response(reaction string) string {
	if rest, found := strings.CutPrefix(reaction, "the "); found {
		return "The " + rest
	}
	return Either(reaction == "", "", "The response "+reaction)
}

// describeSentence says which demand of a sentence was not met, and since when it applied.
func (d *Describer) describeSentence(v monitor.Violation, clock Clock) string {
	w := d.sentence
	if evidence.IsLate(d.requirement, v) {
		if due, isEarlier := d.dueEarlier(v, clock); isEarlier {
			return " " + w.reaction + " was due at " + clock.At(due.First) + w.since(due, clock) + d.overdue(v, due, clock) + "."
		}
		return " " + w.reaction + " was due by this scan" + w.since(v, clock) + d.toleranceWords() + "."
	}
	text := " Not met: " + Either(v.Kind == monitor.Reaction, w.delay, w.invariant)
	// A response that must be kept up fails for its state as a whole, and not for one scan of it.
	if since := w.since(v, clock); since != "" && d.startMatters && w.reaction == "" {
		text += ". This was" + strings.TrimPrefix(since, ",")
	} else if w.trigger != "" && w.reaction == "" && v.Trigger.Scan == v.First.Scan {
		text += ". This was at a scan with " + w.trigger
	}
	return text + d.longerTimer() + "."
}

func (w *sentenceWords) since(v monitor.Violation, clock Clock) string {
	switch {
	case w.trigger == "" || v.Trigger.Scan == v.First.Scan:
		return ""
	case w.final != "" && v.Final != monitor.Never():
		return ", after " + w.trigger + " at " + clock.At(v.Trigger) + ", and then " + w.final + " at " + clock.At(v.Final)
	}
	return after(v.Trigger, v.First, clock) + w.trigger + " at " + clock.At(v.Trigger)
}
