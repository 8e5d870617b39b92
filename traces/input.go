package traces

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/plcmon/plcmon/internal/text/delimited"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// input is what every format knows of the file that it reads.
type input struct {
	Options
	name   string
	folder string // where files beside this one are; empty for a stream
	source *textfile.Source
	// surveying says that Inspect reads the file, and takes all its signals.
	surveying bool
	filtered  bool     // Options.Where is applied
	lacks     []string // the signals that are not in the file

	unzipped   string // the file's name in a ZIP archive
	encoding   string
	guessed    bool // nothing told the code page
	separator  byte
	isWorkbook bool // its numbers have a decimal point in any country
	numbers    numbers
	timeless   bool // the file has no times, so its rows are one interval apart
	recorded   bool // the file has a row for every scan, blind ones included
	ofChanges  bool // the format has a row only for a change, so no pause is a dropout
	// While watchRepeats is set, a format sets repeats to say whether its latest row changed no column.
	watchRepeats, repeats bool
	aliases               map[string][]string // by the file's name for a signal
	types                 map[string]Type     // likewise, where the file declares them
	found                 Summary
	warned                map[string]bool
	// passes is how often the rows are gone through, and pass the current one, from 0.
	pass, passes int
}

func newInput(name string, r io.Reader, options Options) *input {
	in := &input{
		Options: options, name: name, source: textfile.NewSource(r), passes: 1,
		aliases: map[string][]string{}, types: map[string]Type{}, warned: map[string]bool{},
	}
	if !in.source.IsFile() {
		in.Progress = nil
	}
	in.numbers.mark = options.DecimalMark
	if file, ok := r.(*os.File); ok && file.Name() == name {
		in.folder = filepath.Dir(name)
	}
	return in
}

// all begins a pass over the file's bytes.
func (in *input) all() io.Reader { return in.source.Follow(in.tellProgress) }

// tellProgress takes the part of the current pass that is done.
func (in *input) tellProgress(part float64) {
	if in.Progress != nil {
		in.Progress((float64(in.pass) + part) / float64(in.passes))
	}
}

// decode returns the file's bytes as UTF-8.
func (in *input) decode(bytes io.Reader) (io.Reader, error) {
	text, err := textfile.Decode(bytes, in.Encoding)
	in.encoding, in.guessed = text.Encoding, text.Guessed
	if err == nil && (text.Packed || in.unzipped != "") {
		return delimited.LimitPadding(text.Reader), nil
	}
	return text.Reader, in.locate(err)
}

// head returns the start of the text.
func (in *input) head() ([]byte, error) {
	text, err := in.decode(in.source.Peek())
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(text, 4096))
	return head, in.locate(err)
}

// skip notes a line that is not data.
func (in *input) skip(line int) {
	const maxNoted = 100
	if len(in.found.Skipped) < maxNoted && !slices.Contains(in.found.Skipped, line) {
		in.found.Skipped = append(in.found.Skipped, line)
	}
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
	if fault, ok := errors.AsType[*delimited.Error](err); ok {
		return in.errorf(fault.Line, "%s", fault.Message)
	}
	if errors.Is(err, io.EOF) {
		return in.errorf(0, "%s: %w", err.Error(), io.ErrUnexpectedEOF)
	}
	return in.errorf(0, "%w", err)
}

// maxIdleLines bounds a run of comments, repeated headings and the like. Each takes far longer than a row of data.
const maxIdleLines = 100_000

func (in *input) tooLongIdle(line int) error {
	return in.errorf(line, "more than %d comments or other lines without data come in a row, up to here; is it the right file? If so, remove them", maxIdleLines)
}

func (in *input) noScans() error {
	return in.errorf(0, "the trace has no scans; it needs a row of headings and at least one row of values")
}

// warnf says a thing once, though the file may be read twice.
func (in *input) warnf(format string, args ...any) {
	if message := fmt.Sprintf(format, args...); in.Warn != nil && !in.warned[message] {
		in.warned[message] = true
		in.Warn(in.name + ": " + message)
	}
}
