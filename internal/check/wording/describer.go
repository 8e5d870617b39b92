// Package wording says what went wrong, as a colleague would.
//
// A sentence states only what follows from the violation itself and the values at its scan,
// so it is true under either semantics and any tolerance.
package wording

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
)

// Describer words the violations of one requirement.
type Describer struct {
	requirement  *edtl.Requirement
	tolerance    time.Duration
	startMatters bool
	reads        string         // the source, quoted
	sentence     *sentenceWords // nil unless it is part of a sentence

	trigger, release, final, delay, reaction, broken description
	due, duty                                        string
	// The names, as keys, of the signals other than Booleans in the invariant and in the reaction.
	invariantMeasures, reactionMeasures []string
}

// NewDescriber returns a Describer for a requirement that is checked on a trace with this tolerance.
func NewDescriber(r *edtl.Requirement, tolerance time.Duration) *Describer {
	return &Describer{
		requirement: r, tolerance: Tolerance(r, tolerance), startMatters: !IsPlainInvariant(r), reads: Reads(r), sentence: wordsOf(r),
		trigger: describe(r.Trigger, true), release: describe(r.Release, true), final: describe(r.Final, true),
		delay: describe(r.Delay, true), reaction: describe(r.Reaction, true), broken: describe(r.Invariant, false),
		due: due(r.Reaction), duty: duty(r.Invariant),
		invariantMeasures: measures(r.Invariant), reactionMeasures: measures(r.Reaction),
	}
}

// StartMatters reports whether it helps to know when an obligation opened. For a plain invariant it does not.
func (d *Describer) StartMatters() bool { return d.startMatters }

func measures(a edtl.Attribute) []string {
	var keys []string
	for n := range a.All() {
		if n.Op == formula.Signal && n.Type != formula.Bool {
			keys = append(keys, names.Key(n.Text))
		}
	}
	return keys
}

// Place is where a violation stands in its file.
type Place struct {
	// Line is that of the row whose values the failing scan has, or 0 if there is no file.
	Line int
	// Held is true if the failing scan lies between that row and the next.
	Held bool
}

func (p Place) appendWords(b []byte) []byte {
	if p.Line == 0 {
		return b
	}
	b = append(b, Either(p.Held, " (after line ", " (line ")...)
	return append(strconv.AppendInt(b, int64(p.Line), 10), ')')
}

// Describe returns the sentence for v. It is safe for a terminal.
func (d *Describer) Describe(v monitor.Violation, place Place, clock Clock, rows []evidence.Row) string {
	b := make([]byte, 0, 256) // A report may list millions, so the parts are copied only once.
	add := func(parts ...string) {
		for _, part := range parts {
			b = append(b, part...)
		}
	}
	add(names.Printable(v.Requirement), " violated at ", clock.At(v.First))
	b = append(place.appendWords(b), ": "...)
	clock.Today = clock.Origin.Add(v.First.Time)
	if d.requirement.Source != "" {
		add(d.describeQuoted(v, clock, rows))
	} else if v.Kind == monitor.Invariant {
		add(d.broken.String(), readings(rows, d.invariantMeasures), d.history(v, clock), d.term(v), d.longerTimer(), ".")
	} else if due, ok := d.dueEarlier(v, clock); ok {
		add(d.due, " at ", clock.At(due.First), d.history(due, clock), d.deadline(v, clock), d.overdue(v, due, clock), readings(rows, d.reactionMeasures), ".")
	} else {
		add(d.due, " by this scan", readings(rows, d.reactionMeasures), d.history(v, clock), d.deadline(v, clock), d.toleranceWords(), ".")
	}
	return string(b)
}

// dueEarlier returns v as it would be at its deadline, if a tolerance puts that before the failure.
// The sentence then gives the two lengths of time that the diagram does.
func (d *Describer) dueEarlier(v monitor.Violation, clock Clock) (due monitor.Violation, ok bool) {
	due = v
	due.First = evidence.Due(d.requirement, v, clock.Interval)
	return due, d.tolerance > 0 && due.First.Time < v.First.Time
}

func (d *Describer) overdue(v, due monitor.Violation, clock Clock) string {
	late := clock.Between(due.First.Time, v.First.Time)
	return "; it was still missing " + iec.FormatTime(late) + " later, beyond the tolerance of " + iec.FormatTime(d.tolerance)
}

// longerTimer says why a TON ran for longer than the requirement allows, before that was a violation.
func (d *Describer) longerTimer() string {
	if d.tolerance == 0 || evidence.Expired(d.requirement) == 0 {
		return ""
	}
	return "; the tolerance added " + iec.FormatTime(d.tolerance) + " to the time allowed"
}

func (d *Describer) toleranceWords() string {
	if d.tolerance == 0 {
		return ""
	}
	return "; the tolerance is " + iec.FormatTime(d.tolerance)
}

// readings gives the values of the first few of these signals at the failing scan.
func readings(rows []evidence.Row, keys []string) string {
	if len(keys) == 0 {
		return ""
	}
	var all []string
	for _, row := range rows {
		if len(all) < maxFacts && len(row.Bits) == 0 && slices.Contains(keys, names.Key(row.Signal.Name)) {
			all = append(all, names.Printable(row.Signal.Name)+" = "+row.Show(row.AtFailure()))
		}
	}
	if len(all) == 0 {
		return ""
	}
	return " (" + strings.Join(all, ", ") + ")"
}

// history says what opened the obligation, and what made the reaction due.
func (d *Describer) history(v monitor.Violation, clock Clock) string {
	r := d.requirement
	hasTrigger := !r.Trigger.Is(true)
	hasFinal := r.AsksForReaction() && v.Final != monitor.Never() && isEvent(r.Final)
	switch {
	case hasTrigger && hasFinal:
		return ", after " + d.trigger.at(clock.At(v.Trigger)) + ", and then " + d.final.at(clock.At(v.Final))
	case hasFinal:
		return after(v.Final, v.First, clock) + d.final.at(clock.At(v.Final))
	case hasTrigger && v.Trigger.Scan == v.First.Scan:
		return Either(v.Kind == monitor.Reaction, ", in which ", " when ") + d.trigger.String()
	case hasTrigger:
		return after(v.Trigger, v.First, clock) + d.trigger.at(clock.At(v.Trigger))
	case d.startMatters && v.Trigger.Scan != v.First.Scan:
		return ", counting from " + clock.At(v.Trigger)
	}
	return ""
}

// isEvent is false for a constant or a bare timer, which the time that has gone by tells well enough.
func isEvent(a edtl.Attribute) bool {
	return !slices.Contains([]formula.Op{formula.Literal, formula.Passed, formula.PassedScans}, a.Op)
}

// deadline says what ended the time for a reaction.
func (d *Describer) deadline(v monitor.Violation, clock Clock) string {
	if v.Delay == monitor.Never() || !isEvent(d.requirement.Delay) {
		return ""
	}
	return "; it became due when " + d.delay.at(clock.At(v.Delay))
}

func after(cause, failure monitor.Moment, clock Clock) string {
	if failure.Scan-cause.Scan <= 1 || failure.Time == cause.Time {
		return ", after "
	}
	return ", " + iec.FormatTime(clock.Between(cause.Time, failure.Time)) + " after "
}

// term says for how long a broken invariant had to hold, unless that is for ever or for one scan.
func (d *Describer) term(v monitor.Violation) string {
	const through = " up to and including the scan at which "
	r := d.requirement
	var ends []string
	switch {
	case v.Final == monitor.Never():
		if !r.Final.Is(false) {
			ends = append(ends, d.final.String())
		}
	case !r.AsksForReaction() && r.Final.Is(true):
		return ""
	case !r.AsksForReaction():
		return "; " + d.duty + through + d.final.String()
	case r.Semantics == edtl.LTL:
		return "; " + d.duty + through + d.reaction.String()
	default:
		ends = append(ends, d.reaction.String())
	}
	if !r.Release.Is(false) {
		ends = append(ends, d.release.String())
	}
	if len(ends) == 0 {
		return ""
	}
	return "; " + d.duty + " until " + strings.Join(ends, " or ")
}

// Trigger returns a requirement's trigger in its author's words, or else as a formula.
func Trigger(r *edtl.Requirement) string {
	if r.Trigger.Text != "" {
		return wording(r.Trigger)
	}
	return written(r.Trigger.Node)
}
