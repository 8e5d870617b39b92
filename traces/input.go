package traces

import (
	"errors"
	"fmt"
	"io"

	"github.com/plcmon/plcmon/internal/sheet"
)

// input is what every format knows of the file that it reads.
type input struct {
	Options
	name     string
	folder   string // where files beside this one are; empty for a stream
	timeless bool   // the file has no times, so its rows are one interval apart
	recorded bool   // the file has a row for every scan, blind ones included
}

func (in *input) errorf(line int, format string, args ...any) error {
	if line == 0 {
		return fmt.Errorf("%s: %w", in.name, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s:%d: %w", in.name, line, fmt.Errorf(format, args...))
}

// locate names the file in an error from a layer that does not know it.
func (in *input) locate(err error) error {
	if err == nil || err == io.EOF { //nolint:errorlint // a wrapped io.EOF is a failure, not the end
		return err
	}
	if fault, ok := errors.AsType[*sheet.Error](err); ok {
		return in.errorf(fault.Line, "%s", fault.Message)
	}
	if errors.Is(err, io.EOF) {
		return in.errorf(0, "%s: %w", err.Error(), io.ErrUnexpectedEOF)
	}
	return in.errorf(0, "%w", err)
}

func (in *input) noScans() error {
	return in.errorf(0, "the trace has no scans; it needs a row of headings and at least one row of values")
}

func (in *input) warnf(format string, args ...any) {
	if in.Warn != nil {
		in.Warn(in.name + ": " + fmt.Sprintf(format, args...))
	}
}
