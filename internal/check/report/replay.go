package report

import (
	"cmp"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// Engine judges a whole trace at once. The nil Engine is the monitor, which judges it as it is read.
type Engine func(*edtl.Spec, traces.Reader) (monitor.Report, error)

// Check is like the function Check, but takes the verdicts from e. It holds the trace in memory,
// and goes through it again to explain them. So two engines that agree give the same report.
func (e Engine) Check(spec *edtl.Spec, trace traces.Reader, options Options) (*Report, error) {
	if e == nil {
		return Check(spec, trace, options)
	}
	options.Header = trace.Header()
	copied := &copyingReader{Reader: trace}
	outcome, err := e(cmp.Or(options.Judged, spec), copied)
	if err != nil {
		return nil, err
	}
	w, err := newWitness(spec, options)
	if err != nil {
		return nil, err
	}
	ahead := outcome.Violations
	for _, scan := range copied.scans {
		if err := w.see(scan); err != nil {
			w.spool.close()
			return nil, err
		}
		for ; len(ahead) > 0 && ahead[0].First.Scan <= w.latest.Scan; ahead = ahead[1:] {
			w.begin(ahead[0])
			w.end(ahead[0])
		}
	}
	return w.report(outcome.Scans, outcome.Results), nil
}

type copyingReader struct {
	traces.Reader
	scans []*traces.Scan
}

func (r *copyingReader) Read() (*traces.Scan, error) {
	scan, err := r.Reader.Read()
	if err == nil {
		r.scans = append(r.scans, scan.Clone())
	}
	return scan, err
}
