package dump

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// VCD writes a trace as a value change dump, with times counted from its first scan.
func VCD(w io.Writer, trace traces.Reader, about About) error {
	scan, err := firstScan(trace)
	if err != nil {
		return err
	}
	v := &vcd{out: bufio.NewWriter(w), start: scan.Time, stamped: -1}
	v.declare(trace.Header(), about, scan)
	var last time.Duration
	for ; err == nil; scan, err = trace.Read() {
		last = scan.Time
		if err := v.step(scan); err != nil {
			return err
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	// Without a time after the last scan, a viewer would give it no width.
	fmt.Fprintf(v.out, "#%d\n", last-v.start+max(trace.Header().Interval, 1))
	return v.out.Flush()
}

type vcd struct {
	out            *bufio.Writer // it remembers a failure
	variables      []variable    // the signals, then the mark of blind scans
	start, stamped time.Duration
	changes        []byte
}

type variable struct {
	code  string
	typ   traces.Type
	value traces.Value
}

func (v *vcd) declare(header traces.Header, about About, first *traces.Scan) {
	if !first.Origin.IsZero() {
		fmt.Fprintf(v.out, "$date %s $end\n", first.Origin.Add(first.Time).Format(time.RFC3339Nano))
	}
	fmt.Fprintf(v.out, "$version plcmon $end\n$timescale 1ns $end\n$scope module %s $end\n", names.Identifier(about.PLC))
	kinds := [...]string{traces.Bool: "wire 1", traces.Int: "integer 64", traces.Real: "real 64", traces.Time: "integer 64", traces.String: "string 1"}
	taken := map[string]bool{}
	for i := range len(header.Signals) + 1 {
		signal := traces.Signal{Name: "blind", Type: traces.Bool}
		if i < len(header.Signals) {
			signal = header.Signals[i]
		}
		name := names.Identifier(signal.Name)
		for n := 2; taken[name]; n++ {
			name = names.Identifier(signal.Name) + "_" + strconv.Itoa(n)
		}
		if taken[name] = true; name != signal.Name {
			fmt.Fprintf(v.out, "$comment %s is %s $end\n", name, appendEscaped(nil, signal.Name))
		}
		code := "v" + strconv.Itoa(i)
		fmt.Fprintf(v.out, "$var %s %s %s $end\n", kinds[signal.Type], code, name)
		v.variables = append(v.variables, variable{code: code, typ: signal.Type})
	}
	fmt.Fprint(v.out, "$upscope $end\n$enddefinitions $end\n")
}

func (v *vcd) step(scan *traces.Scan) error {
	isFirst := v.stamped < 0
	v.changes = v.changes[:0]
	for i := range v.variables {
		var value traces.Value
		if i == scan.Len() {
			value = traces.BoolValue(scan.Blind)
		} else if !scan.Blind {
			value = scan.Value(i)
		}
		if variable := &v.variables[i]; isFirst || value != variable.value {
			variable.value = value
			v.changes = variable.appendChange(v.changes)
		}
	}
	if len(v.changes) == 0 {
		return nil
	}
	if at := scan.Time - v.start; at > v.stamped {
		fmt.Fprintf(v.out, "#%d\n", at)
		v.stamped = at
	}
	if isFirst {
		fmt.Fprintf(v.out, "$dumpvars\n%s$end\n", v.changes)
		return nil
	}
	_, err := v.out.Write(v.changes)
	return err
}

func (v *variable) appendChange(text []byte) []byte {
	switch v.value.Type() {
	case traces.Bool:
		text = append(text, bit(v.value.Bool()))
	case traces.Int, traces.Time:
		text = append(strconv.AppendUint(append(text, 'b'), uint64(v.value.Int()), 2), ' ')
	case traces.Real:
		text = append(strconv.AppendFloat(append(text, 'r'), v.value.Real(), 'g', -1, 64), ' ')
	case traces.String:
		text = append(appendEscaped(append(text, 's'), v.value.String()), ' ')
	default:
		text = append(text, [...]string{traces.Bool: "x", traces.Int: "bx ", traces.Real: "rnan ", traces.Time: "bx ", traces.String: "sx "}[v.typ]...)
	}
	return append(append(text, v.code...), '\n')
}

// appendEscaped makes one word of s, with the octal escapes that GTKWave reads. A bare x stands for unknown.
func appendEscaped(text []byte, s string) []byte {
	for _, c := range []byte(s) {
		if c <= ' ' || c > '~' || c == '\\' || c == '$' || s == "x" {
			text = append(text, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
		} else {
			text = append(text, c)
		}
	}
	return text
}
