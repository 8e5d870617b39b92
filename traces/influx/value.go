package influx

import (
	"math"
	"strconv"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// exactText is a value in a form that loses nothing. InfluxDB's own numbers have no infinity, and one type to a field.
func exactText(v traces.Value) string {
	if v.Type() == traces.Time {
		return strconv.FormatInt(int64(v.Time()), 10)
	}
	return v.String()
}

// parseValue is the reverse of exactText. It need not check the text, as the scan's checksum does.
func parseValue(typ, text string) traces.Value {
	switch parseType(typ) {
	case traces.Bool:
		return traces.BoolValue(text == "TRUE")
	case traces.Int:
		n, _ := strconv.ParseInt(text, 10, 64)
		return traces.IntValue(n)
	case traces.Time:
		n, _ := strconv.ParseInt(text, 10, 64)
		return traces.TimeValue(time.Duration(n))
	case traces.Real:
		x, _ := strconv.ParseFloat(text, 64)
		return traces.RealValue(x)
	case traces.String:
		return traces.StringValue(text)
	}
	return traces.Value{}
}

func parseType(name string) traces.Type {
	for typ := traces.Bool; typ <= traces.String; typ++ {
		if typ.String() == name {
			return typ
		}
	}
	return 0
}

// plotted is the number that stands for a value in a graph, if there is one.
func plotted(v traces.Value) (float64, bool) {
	switch v.Type() {
	case traces.Bool:
		if v.Bool() {
			return 1, true
		}
		return 0, true
	case traces.Int:
		return float64(v.Int()), true
	case traces.Time:
		return v.Time().Seconds(), true
	case traces.Real:
		return v.Real(), !math.IsInf(v.Real(), 0)
	}
	return 0, false
}
