package report

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/traces"
)

// appendJSON writes what encoding/json would. It does so by hand, since a report may list millions of violations.
func (v *Violation) appendJSON(b []byte) []byte {
	if b = append(b, '{'); v.ID != "" {
		b = append(appendString(append(b, `"id":`...), v.ID), ',')
	}
	b = appendString(append(b, `"kind":`...), string(v.Kind))
	b = strconv.AppendInt(append(b, `,"scan":`...), v.First.Scan, 10)
	b = strconv.AppendInt(append(b, `,"last_scan":`...), v.Last.Scan, 10)
	b = strconv.AppendInt(append(b, `,"trigger_scan":`...), v.Trigger.Scan, 10)
	b = appendSeconds(append(b, `,"time":`...), v.First.Time)
	if !v.Origin.IsZero() {
		b = append(v.Origin.Add(v.First.Time).AppendFormat(append(b, `,"timestamp":"`...), time.RFC3339Nano), '"')
	}
	if v.Line != 0 {
		b = strconv.AppendInt(append(b, `,"line":`...), int64(v.Line), 10)
	}
	b = appendValues(b, v.Evidence.Rows)
	if b = appendString(append(b, `,"message":`...), v.Message); v.Blame != "" {
		b = appendString(append(b, `,"signal":`...), v.Blame)
	}
	return append(b, '}')
}

// appendValues writes the fields "values" and "value_names", each in the order of the signals' names.
func appendValues(b []byte, rows []evidence.Row) []byte {
	sorted := make([]*evidence.Row, 0, 16)
	for i := range rows {
		sorted = append(sorted, &rows[i])
	}
	slices.SortFunc(sorted, func(a, b *evidence.Row) int { return strings.Compare(a.Signal.Name, b.Signal.Name) })
	b = append(b, `,"values":{`...)
	var named []byte
	for i, row := range sorted {
		if i > 0 {
			b = append(b, ',')
		}
		value := row.AtFailure()
		b = appendValue(append(appendString(b, row.Signal.Name), ':'), value)
		if name := evidence.Name(row.Enum, value); name != "" {
			named = appendString(append(appendString(append(named, ','), row.Signal.Name), ':'), name)
		}
	}
	if named != nil {
		b = append(append(b, `},"value_names":{`...), named[1:]...)
	}
	return append(b, '}')
}

// ValueJSON is a value as reports write it.
type ValueJSON struct{ traces.Value }

// MarshalJSON writes a string for what JSON has no type for: times and infinities.
func (v ValueJSON) MarshalJSON() ([]byte, error) { return appendValue(nil, v.Value), nil }

func appendValue(b []byte, v traces.Value) []byte {
	switch {
	case !v.Known():
		return append(b, "null"...)
	case v.Type() == traces.Bool:
		return strconv.AppendBool(b, v.Bool())
	case v.Type() == traces.Int:
		return strconv.AppendInt(b, v.Int(), 10)
	case v.Type() == traces.Real && !math.IsInf(v.Real(), 0):
		return strconv.AppendFloat(b, v.Real(), 'g', -1, 64)
	}
	text := v.String()
	if strings.ContainsAny(text, "<>&") {
		quoted, _ := json.Marshal(text) // A string cannot fail.
		return append(b, quoted...)
	}
	return appendString(b, text)
}

// seconds writes d exactly, which a float64 could not.
func seconds(d time.Duration) json.Number { return json.Number(appendSeconds(nil, d)) }

func appendSeconds(b []byte, d time.Duration) []byte {
	whole, part := int64(d/time.Second), int64(d%time.Second)
	if d < 0 {
		b, whole, part = append(b, '-'), -whole, -part
	}
	if b = strconv.AppendInt(b, whole, 10); part == 0 {
		return b
	}
	point := len(b)
	b = strconv.AppendInt(b, int64(time.Second)+part, 10) // The leading 1 keeps the zeros after the point.
	b[point] = '.'
	return bytes.TrimRight(b, "0")
}

// isPlain tells the bytes that stand for themselves in a JSON string.
var isPlain = func() (plain [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		plain[c] = c != '"' && c != '\\'
	}
	return plain
}()

// plainLength counts the bytes at the start of text that stand for themselves.
func plainLength(text string) (n int) {
	for ; len(text) >= 4 && isPlain[text[0]] && isPlain[text[1]] && isPlain[text[2]] && isPlain[text[3]]; text = text[4:] {
		n += 4
	}
	for ; len(text) > 0 && isPlain[text[0]]; text = text[1:] {
		n++
	}
	return n
}

// appendString leaves the rare escapes to encoding/json.
func appendString(b []byte, text string) []byte {
	out, done := b, 0
	out = append(out, '"')
	for at := 0; at < len(text); at++ {
		if at += plainLength(text[at:]); at == len(text) {
			break
		}
		switch char, size := utf8.DecodeRuneInString(text[at:]); {
		case char == '"' || char == '\\':
			out, done = append(append(out, text[done:at]...), '\\'), at
		case size == 1 || char == '\u2028' || char == '\u2029':
			quoted, _ := marshal(text) // A string cannot fail.
			return append(b, quoted...)
		default:
			at += size - 1
		}
	}
	return append(append(out, text[done:]...), '"')
}
