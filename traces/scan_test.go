package traces

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestValues(t *testing.T) {
	for _, c := range []struct {
		value     Value
		typ, text string
	}{
		{Value{}, "unknown", "unknown"},
		{RealValue(math.NaN()), "unknown", "unknown"},
		{BoolValue(true), "BOOL", "TRUE"},
		{BoolValue(false), "BOOL", "FALSE"},
		{IntValue(-3), "LINT", "-3"},
		{RealValue(1.5), "LREAL", "1.5"},
		{TimeValue(250 * ms), "TIME", "T#250ms"},
		{StringValue("idle"), "STRING", "idle"},
	} {
		if v := c.value; v.Type().String() != c.typ || v.String() != c.text || v.Known() != (c.typ != "unknown") {
			t.Errorf("got %v %v, want %s %s", v.Type(), v, c.typ, c.text)
		}
	}
	if IntValue(-3).Int() != -3 || TimeValue(ms).Time() != ms {
		t.Error("a value does not give back what it was made of")
	}
}

func TestScanAgreesWithASliceOfValues(t *testing.T) {
	const signals = 19 // two words of marks, and a rest
	values := []Value{{}, BoolValue(false), BoolValue(true), IntValue(0), IntValue(1), RealValue(0), RealValue(2), TimeValue(1), StringValue(""), StringValue("a")}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		source, follower, model := NewScan(signals), NewScan(signals), make([]Value, signals)
		for range 30 {
			before, clone := slices.Clone(model), source.Clone()
			for range random.IntN(6) {
				signal := random.IntN(signals)
				model[signal] = values[random.IntN(len(values))]
				source.Set(signal, model[signal])
			}
			changed, want := follower.Update(source, []int{-1}), []int{-1}
			for signal, v := range model {
				if source.Value(signal) != v || follower.Value(signal) != v || clone.Value(signal) != before[signal] {
					t.Fatalf("signal %d went from %v to %v; got %v, follower %v, clone %v",
						signal, before[signal], v, source.Value(signal), follower.Value(signal), clone.Value(signal))
				}
				if v != before[signal] {
					want = append(want, signal)
				}
			}
			if slices.Sort(changed); !slices.Equal(changed, want) {
				t.Fatalf("changed %v, want %v", changed, want)
			}
		}
	}
}
