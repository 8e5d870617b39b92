package traces

import (
	"math"
	"strconv"
	"time"

	"github.com/plcmon/plcmon/internal/text/iec"
)

// Type is the type of a signal's values.
type Type uint8

// The types. The zero Type is that of an unknown value.
const (
	Bool Type = iota + 1
	Int
	Real
	Time
	String
)

// String is the widest IEC type that holds t.
func (t Type) String() string {
	if t == 0 || t > String {
		return "unknown"
	}
	return [...]string{Bool: "BOOL", Int: "LINT", Real: "LREAL", Time: "TIME", String: "STRING"}[t]
}

// Signal is a named variable of a PLC.
type Signal struct {
	Name string
	Type Type
}

// Value is a signal's value at one scan. The zero Value is unknown. Values can be compared with ==.
type Value struct {
	typ  Type
	word int64
	text string
}

// BoolValue returns a Value of type Bool.
func BoolValue(b bool) Value {
	if b {
		return Value{typ: Bool, word: 1}
	}
	return Value{typ: Bool}
}

// IntValue returns a Value of type Int.
func IntValue(n int64) Value { return Value{typ: Int, word: n} }

// RealValue returns a Value of type Real, or the unknown Value for NaN.
func RealValue(x float64) Value {
	if math.IsNaN(x) {
		return Value{}
	}
	return Value{typ: Real, word: int64(math.Float64bits(x))}
}

// TimeValue returns a Value of type Time.
func TimeValue(d time.Duration) Value { return Value{typ: Time, word: int64(d)} }

// StringValue returns a Value of type String.
func StringValue(s string) Value { return Value{typ: String, text: s} }

// Known reports whether v holds a value.
func (v Value) Known() bool { return v.typ != 0 }

// Type returns the type of v, or 0 if v is unknown.
func (v Value) Type() Type { return v.typ }

// Bool returns a value of type Bool.
func (v Value) Bool() bool { return v.word != 0 }

// Int returns a value of type Int.
func (v Value) Int() int64 { return v.word }

// Real returns a value of type Real.
func (v Value) Real() float64 { return math.Float64frombits(uint64(v.word)) }

// Time returns a value of type Time.
func (v Value) Time() time.Duration { return time.Duration(v.word) }

// String returns a value of type String as it is, and any other as an engineer would write it.
func (v Value) String() string {
	switch v.typ {
	case Bool:
		if v.Bool() {
			return "TRUE"
		}
		return "FALSE"
	case Int:
		return strconv.FormatInt(v.word, 10)
	case Real:
		return strconv.FormatFloat(v.Real(), 'g', -1, 64)
	case Time:
		return "T#" + iec.FormatTime(v.Time())
	case String:
		return v.text
	}
	return "unknown"
}
