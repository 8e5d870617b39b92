package lint

import (
	"fmt"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
)

// Timing returns the warnings about a tolerance: that it is too small for the interval, which has
// no position, and that it is too large for a requirement. A tolerance of 0 is none, and gets none.
func Timing(spec *edtl.Spec, interval, tolerance time.Duration) []Warning {
	if tolerance <= 0 {
		return nil
	}
	var warnings []Warning
	if tolerance/2 < interval {
		warnings = append(warnings, Warning{Code: "small-tolerance", Message: fmt.Sprintf(
			"the tolerance of %s is below two intervals of %s, so it may not cover the error in timing; raise it to %s or more",
			iec.FormatTime(tolerance), iec.FormatTime(interval), iec.FormatTime(2*interval))})
	}
	for i := range spec.Requirements {
		c := checker{Requirement: &spec.Requirements[i]}
		if longest := c.longestTimer(); longest > 0 && tolerance >= longest {
			c.warn(c.Pos, "large-tolerance", "has no timer longer than %s, so the tolerance of %s can hide a fault in its timing; lower the tolerance",
				iec.FormatTime(longest), iec.FormatTime(tolerance))
		}
		warnings = append(warnings, c.warnings...)
	}
	return warnings
}

// longestTimer is 0 for a requirement without timers, or with one whose length is not constant.
func (c *checker) longestTimer() (longest time.Duration) {
	for n := range formula.Parts(c.Formulas()) {
		if n.TimerLength() != nil {
			length := formula.Fold(n.TimerLength())
			if length == nil {
				return 0
			}
			longest = max(longest, time.Duration(length.Int))
		}
	}
	return longest
}
