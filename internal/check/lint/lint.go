// Package lint finds requirements that are well formed but unlikely to mean what their author wants.
package lint

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Warning is one finding.
type Warning struct {
	Pos edtl.Position
	// Requirement is the requirement's id, or empty for a finding about a signal.
	Requirement string
	// Use is the place of the outermost USE, if the requirement comes from a template. The message names it too.
	Use edtl.Position
	// Code names the kind of finding, such as never-fails.
	Code string
	// Message says what is wrong and what to do.
	Message string
}

// Check returns the warnings about spec: those of its signals, then those of each requirement in turn.
func Check(spec *edtl.Spec) []Warning {
	all := collector{warnings: append(unusedSignals(spec), doubtfulClocks(spec)...)}
	known := vocabularyOf(spec)
	var sound soundShapes
	for i := range spec.Requirements {
		c := checker{Requirement: &spec.Requirements[i]}
		sound.check(&c)
		c.checkDeadline()
		c.checkNames(known)
		c.checkTimes(spec.Interval)
		c.checkTolerance(spec.Interval, 0)
		slices.SortStableFunc(c.warnings, func(a, b Warning) int {
			return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
		})
		all.add(&c)
	}
	return all.finish()
}

// Vacuous returns what makes a verdict of "holds" worth less than it seems: what its files' readers ignored, and some warnings of Check.
func Vacuous(spec *edtl.Spec) []Warning {
	all := collector{warnings: append(ignored(spec), doubtfulClocks(spec)...)}
	var sound soundShapes
	for i := range spec.Requirements {
		c := checker{Requirement: &spec.Requirements[i]}
		if sound.check(&c); c.AsksForReaction() {
			c.checkDeadline()
		}
		all.add(&c)
	}
	return all.finish()
}

func ignored(spec *edtl.Spec) (warnings []Warning) {
	for _, file := range notation.Files(spec) {
		warnings = appendRemarks(warnings, file.Ignored)
	}
	return warnings
}

func appendRemarks(warnings []Warning, remarks []notation.Remark) []Warning {
	for _, r := range remarks {
		warnings = append(warnings, Warning{Pos: r.Pos, Requirement: r.ID, Code: r.Code, Message: r.Message})
	}
	return warnings
}

// Spare has the names.Key of each signal that may well go unused: those of tag lists, arrays and templates.
func Spare(spec *edtl.Spec) map[string]bool {
	spare := map[string]bool{}
	for _, file := range notation.Files(spec) {
		for _, key := range file.Spare {
			spare[key] = true
		}
	}
	return spare
}

func unusedSignals(spec *edtl.Spec) []Warning {
	fine := Spare(spec)
	for _, signal := range spec.UsedSignals() {
		fine[names.Key(signal.Name)] = true
	}
	var warnings []Warning
	warned := map[edtl.Position]bool{}
	for _, signal := range spec.Signals {
		isRepeat := warned[signal.Pos] && indexes.MatchString(signal.Name) // A FOR declares many in one place.
		if !fine[names.Key(signal.Name)] && !isRepeat {
			warned[signal.Pos] = true
			warnings = append(warnings, Warning{Pos: signal.Pos, Code: "unused-signal",
				Message: fmt.Sprintf("no requirement uses the signal %s; write one for it, or remove its declaration", names.Quote(signal.Name))})
		}
	}
	return warnings
}

// checker collects the warnings of one requirement.
type checker struct {
	*edtl.Requirement
	warnings []Warning
}

func (c *checker) warn(pos edtl.Position, code, format string, args ...any) {
	w := Warning{Pos: cmp.Or(pos, c.Pos), Requirement: c.ID, Code: code, Message: names.Printable(c.ID) + " " + fmt.Sprintf(format, args...)}
	if !slices.Contains(c.warnings, w) { // a macro is met once for each use
		c.warnings = append(c.warnings, w)
	}
}

func (c *checker) checkVacuity() {
	trigger, release, final, delay, invariant, reaction := c.Trigger.Node, c.Release.Node, c.Final.Node, c.Delay.Node, c.Invariant.Node, c.Reaction.Node
	const neverFails = "never-fails"
	switch {
	case impossible(is(trigger)):
		c.warn(trigger.Pos, "never-triggers", "can never trigger: %s is never true; correct the TRIGGER", names.Quote(trigger.String()))
	case impossible(is(trigger), not(release)):
		c.warn(release.Pos, neverFails, "can never fail: its RELEASE holds whenever its TRIGGER does, and ends each obligation at once; change one of them")
	case c.metAtOnce():
		c.warn(c.Pos, neverFails, "can never fail: whatever triggers it also meets it in the same scan; make the REACTION or the INVARIANT say more than the TRIGGER")
	case !impossible(not(release), not(invariant)):
	case !c.AsksForReaction() && c.Invariant.Omitted:
		c.warn(c.Pos, neverFails, "can never fail: it demands nothing; add an INVARIANT, or a REACTION and a DELAY")
	case impossible(not(release), not(reaction)):
		c.warn(c.Pos, neverFails, "can never fail: its INVARIANT and REACTION are always true, unless its RELEASE is; correct the one that should be able to fail")
	case impossible(not(release), is(final)):
		c.warn(final.Pos, neverFails, "can never fail: its FINAL never holds before its RELEASE does, so the REACTION is never due; correct the FINAL")
	case impossible(not(release), is(delay), not(reaction)):
		c.warn(delay.Pos, neverFails, "can never fail: its REACTION is never overdue, and it has no INVARIANT that can be false; give it a DELAY that can hold, such as passed(1s)")
	}
}

// metAtOnce reports whether every obligation is met at the scan of its trigger.
func (c *checker) metAtOnce() bool {
	unmet := func(a edtl.Attribute) bool { return !impossible(is(c.Trigger.Node), not(c.Release.Node), not(a.Node)) }
	needsInvariant := c.Semantics == edtl.LTL || !c.AsksForReaction()
	demands := c.AsksForReaction() || !c.Invariant.Omitted
	return demands && !unmet(c.Final) && !unmet(c.Reaction) && (!needsInvariant || !unmet(c.Invariant))
}

func (c *checker) checkDeadline() {
	switch {
	// Tables fill every cell, so a literal delay beside a reaction of TRUE is no slip.
	case !c.AsksForReaction() && (c.Delay.Op != formula.Literal || c.Delay.Is(true) && c.Reaction.Omitted):
		c.warn(c.Delay.Pos, "delay-without-reaction", "has a DELAY but no REACTION, so the delay does nothing; add the REACTION that is due, or remove the DELAY")
	case c.AsksForReaction() && c.Delay.Is(false):
		c.warn(c.Reaction.Pos, "reaction-without-delay", "has a REACTION but no DELAY, so the reaction is never late; add DELAY := passed(1s), or DELAY := TRUE for the next scan")
	}
}

func (c *checker) checkTimes(interval time.Duration) {
	for n := range formula.Parts(c.Formulas()) {
		if n.TimerLength() == nil {
			continue
		}
		if length := formula.Fold(n.TimerLength()); length != nil && length.Int > 0 && time.Duration(length.Int) < interval {
			c.warn(n.TimerLength().Pos, "short-time", "waits %s, which is less than the interval of %s and so lasts a whole scan; check the unit, or count scans, as in passed(1 scan)",
				iec.FormatTime(time.Duration(length.Int)), iec.FormatTime(interval))
		}
	}
}
