package monitor

import (
	"errors"
	"io"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/traces"
)

// Check reads a trace to its end and reports on it. It keeps every violation, and no scan.
func Check(spec *edtl.Spec, trace traces.Reader) (Report, error) {
	var report Report
	latest := map[string]int{}
	m, err := New(spec, Options{
		Header: trace.Header(),
		OnViolation: func(v Violation) {
			latest[v.Requirement] = len(report.Violations)
			report.Violations = append(report.Violations, v)
		},
		OnViolationEnd: func(v Violation) { report.Violations[latest[v.Requirement]] = v },
	})
	for err == nil {
		var scan *traces.Scan
		if scan, err = trace.Read(); err == nil {
			err = m.Step(scan)
		}
	}
	if !errors.Is(err, io.EOF) {
		return Report{}, err
	}
	m.Finish()
	report.Scans, report.Results = m.Scans(), m.Results()
	return report, nil
}
