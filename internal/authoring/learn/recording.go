package learn

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// maxKeptScans bounds the memory of the traces, which are checked many times.
const maxKeptScans = 10_000_000

// A recording is a trace in memory. Scans that only repeat the one before are held, and take no room.
type recording struct {
	name   string
	header traces.Header
	scans  []*traces.Scan
}

// load reads the signals of spec from each trace.
func (l *learner) load(spec *edtl.Spec) error {
	room := maxKeptScans
	for _, path := range l.Traces {
		file, err := l.Input.Open(spec, path)
		if err != nil {
			return err
		}
		r := &recording{name: path, header: file.Header()}
		if err := errors.Join(r.fill(file, room), file.Close()); err != nil {
			return err
		}
		l.recordings, room = append(l.recordings, r), room-len(r.scans)
	}
	return nil
}

func (r *recording) fill(from traces.Reader, room int) error {
	values, repeats := traces.NewScan(len(r.header.Signals)), false
	for {
		scan, err := from.Read()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case len(r.scans) == room:
			return fmt.Errorf("%s: the traces change at more than %d scans; learn from fewer or shorter ones", r.name, maxKeptScans)
		}
		scan = scan.Clone()
		if last := len(r.scans) - 1; repeats {
			scan.Held, r.scans = scan.Held+r.scans[last].Held+1, r.scans[:last]
		}
		repeats = len(values.Update(scan, nil)) == 0 && len(r.scans) > 0 && r.header.Interval > 0
		if repeats {
			before := r.scans[len(r.scans)-1]
			repeats = scan.Blind == before.Blind && scan.Time == before.Time+time.Duration(scan.Held+1)*r.header.Interval
		}
		r.scans = append(r.scans, scan)
	}
}

func (r *recording) check(spec *edtl.Spec) (monitor.Report, error) {
	report, err := monitor.Check(spec, &replay{r.header, r.scans})
	if err != nil {
		err = fmt.Errorf("%s: %w", r.name, err)
	}
	return report, err
}

// violation words the first violation of a requirement.
func (r *recording) violation(report monitor.Report, id string) string {
	at := report.Violations[slices.IndexFunc(report.Violations, func(v monitor.Violation) bool { return v.Requirement == id })].First
	text := fmt.Sprintf("%s violates %s at scan %d", r.name, id, at.Scan)
	if elapsed := at.Time - r.scans[0].Time; elapsed > 0 && r.header.Interval > 0 {
		text += ", " + spell(elapsed) + " from its start"
	}
	return text
}

type replay struct {
	header traces.Header
	rest   []*traces.Scan
}

func (r *replay) Header() traces.Header { return r.header }

func (r *replay) Read() (*traces.Scan, error) {
	if len(r.rest) == 0 {
		return nil, io.EOF
	}
	scan := r.rest[0]
	r.rest = r.rest[1:]
	return scan, nil
}
