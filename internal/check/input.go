package check

import (
	"cmp"
	"io"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// StandardInput is the path that stands for Input.Stdin. Messages call it StandardInputName.
const (
	StandardInput     = "-"
	StandardInputName = "standard input"
)

// Input says how trace files are read.
type Input struct {
	// Options are the user's own. Open adds what the requirements need.
	traces.Options
	Stdin io.Reader
}

// Open opens the trace at path, for the signals of spec.
func (in Input) Open(spec *edtl.Spec, path string) (*traces.File, error) {
	needs := monitor.TraceOptions(spec)
	in.Signals, in.Declared, in.NeedsTime = needs.Signals, needs.Declared, needs.NeedsTime
	in.Interval, in.ForceInterval = cmp.Or(in.Interval, needs.Interval), in.Interval > 0
	if path == StandardInput {
		return traces.NewFile(StandardInputName, in.Stdin, in.Options)
	}
	for _, file := range notation.Files(spec) {
		if file.Clocks != nil {
			lint.HiddenColumns(file.Clocks, path, in.Options)
		}
	}
	return traces.Open(path, in.Options)
}
