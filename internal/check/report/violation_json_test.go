package report

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// encoded is what encoding/json makes of a violation.
func encoded(t *testing.T, v *Violation) string {
	out := struct {
		ID          string            `json:"id,omitempty"`
		Kind        monitor.Kind      `json:"kind"`
		Scan        int64             `json:"scan"`
		LastScan    int64             `json:"last_scan"`
		TriggerScan int64             `json:"trigger_scan"`
		Time        json.Number       `json:"time"`
		Timestamp   time.Time         `json:"timestamp,omitzero"`
		Line        int               `json:"line,omitempty"`
		Values      map[string]any    `json:"values"`
		Names       map[string]string `json:"value_names,omitempty"`
		Message     string            `json:"message"`
		Signal      string            `json:"signal,omitempty"`
	}{v.ID, v.Kind, v.First.Scan, v.Last.Scan, v.Trigger.Scan, seconds(v.First.Time), v.Origin, v.Line, map[string]any{}, map[string]string{}, v.Message, v.Blame}
	if !v.Origin.IsZero() {
		out.Timestamp = v.Origin.Add(v.First.Time)
	}
	for _, row := range v.Evidence.Rows {
		name, value := row.Signal.Name, row.AtFailure()
		switch {
		case !value.Known():
			out.Values[name] = nil
		case value.Type() == traces.Bool:
			out.Values[name] = value.Bool()
		case value.Type() == traces.Int, value.Type() == traces.Real && !math.IsInf(value.Real(), 0):
			out.Values[name] = json.Number(value.String())
		default:
			quoted, _ := json.Marshal(value.String())
			out.Values[name] = json.RawMessage(quoted)
		}
		if named := evidence.Name(row.Enum, value); named != "" {
			out.Names[name] = named
		}
	}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(out); err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(b.String())
}

func TestAViolationIsWrittenAsEncodingJSONDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", `"`, `\`, "<", "&", "\n", "\x00", "\x7f", "ä", "\xc3", "\u2028", "\uFFFD", "😀"}
	text := func() (s string) {
		for range random.IntN(5) {
			s += pieces[random.IntN(len(pieces))]
		}
		return s
	}
	number := func() int64 { return int64(random.Uint64()) >> random.IntN(64) }
	for range 3000 {
		v := &Violation{ID: text(), Line: random.IntN(3), Message: text(), Blame: text()}
		v.Kind, v.First.Time = monitor.Kind(text()), time.Duration(number())
		v.First.Scan, v.Last.Scan, v.Trigger.Scan = number(), number(), number()
		if random.IntN(2) == 0 {
			v.Origin = time.Unix(0, number()).In(time.FixedZone("", 1800*random.IntN(3)))
		}
		values := []traces.Value{
			{}, traces.BoolValue(number() > 0), traces.IntValue(number()), traces.IntValue(1), traces.TimeValue(time.Duration(number())), traces.StringValue(text()),
			traces.RealValue(math.Float64frombits(random.Uint64())), traces.RealValue(math.NaN()), traces.RealValue(math.Inf(int(number()))),
		}
		enum := &edtl.Enum{Values: []edtl.EnumValue{{Name: text(), Value: 1}}}
		for i := range random.IntN(6) {
			row := evidence.Row{Signal: traces.Signal{Name: text() + strconv.Itoa(i)}, Enum: enum, Values: values[:1+random.IntN(len(values))]}
			v.Evidence.Rows = append(v.Evidence.Rows, row)
		}
		if got, want := string(v.appendJSON([]byte("10"))), "10"+encoded(t, v); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	}
}

func TestNoFieldOfAViolationIsOverlooked(t *testing.T) {
	const written, leftOut = "ID Kind First Last Trigger Origin Line Message Blame Evidence", "Violation Requirement Final Delay From ColdStart Extent Chart"
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Violation]()) {
		if !slices.Contains(strings.Fields(written+" "+leftOut), field.Name) {
			t.Errorf("%s is new: write it in appendJSON and in encoded, or list it as left out", field.Name)
		}
	}
}

func TestSecondsAreExact(t *testing.T) {
	for d, want := range map[time.Duration]string{0: "0", 1: "0.000000001", 100 * time.Second: "100", -50 * time.Millisecond: "-0.05", math.MinInt64: "-9223372036.854775808"} {
		if got := string(seconds(d)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
