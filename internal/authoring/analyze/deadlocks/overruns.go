package deadlocks

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Overruns returns a conflict for each response that can never fit in its period. No PLC can meet such a sentence,
// so this does not depend on whether the exploration gets to it.
func Overruns(sentences []*ears.Sentence) (findings []finding.Finding) {
	for _, s := range sentences {
		if s.Negated || s.Least.Length == 0 {
			continue
		}
		if chain, message := overrun(s); chain != nil {
			slices.SortFunc(chain, func(a, b *ears.Sentence) int {
				return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
			})
			findings = append(findings, finding.Finding{Kind: finding.Conflict, Requirements: process.IDs(chain), Message: names.Printable(message), Pos: s.Pos})
		}
	}
	return findings
}

// overrun reports the first response of a chain that ends outside the period. Those after it follow from it.
func overrun(s *ears.Sentence) (chain []*ears.Sentence, message string) {
	if s.Every.Length > 0 && s.Least.Length > s.Every.Length {
		return []*ears.Sentence{s}, fmt.Sprintf("%s takes at least %s, which does not fit in its own period of %s; shorten the wait or lengthen the period",
			s.ID, iec.FormatTime(s.Least.Length), iec.FormatTime(s.Every.Length))
	}
	if chain = periodChain(s); chain == nil {
		return nil, ""
	}
	periodic := chain[len(chain)-1]
	period, before := periodic.Every.Length, time.Duration(0)
	for _, between := range chain[1 : len(chain)-1] {
		if before += between.Least.Length; before > period {
			return nil, ""
		}
	}
	if period == 0 || before+s.Least.Length <= period {
		return nil, ""
	}
	return chain, fmt.Sprintf("%s responds at least %s after %s, but belongs to the %s period of %[3]s, in the same system; "+
		"shorten the wait, lengthen the period, or give the response to another system",
		s.ID, iec.FormatTime(before+s.Least.Length), periodic.ID, iec.FormatTime(period))
}

// periodChain follows the links within one system from s to the last periodic sentence that they reach.
func periodChain(s *ears.Sentence) (chain []*ears.Sentence) {
	path, seen := []*ears.Sentence{s}, map[*ears.Sentence]bool{s: true}
	for s.Upon != nil && s.Upon.SystemKey == s.SystemKey && !s.Timeout.Given() && !seen[s.Upon] {
		s = s.Upon
		if path, seen[s] = append(path, s), true; s.Every.Given() {
			chain = path
		}
	}
	return chain
}
