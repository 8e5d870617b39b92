package traces

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/text/iec"
)

func TestCells(t *testing.T) {
	for want, cells := range map[Value][]string{
		BoolValue(true):             {"1", "TRUE", "tRuE", "1.0", "1,0", "-1", "On", "WAHR", "vrai", "Истина"},
		BoolValue(false):            {"0", "False", "0.0", "off", "FALSCH", "Epätosi"},
		IntValue(255):               {"255", "+0255", "0xff", "16#FF", "2#11111111", "8#377", "255.0", "2.550000E+2"},
		IntValue(-1):                {"-1", "0xFFFFFFFFFFFFFFFF"},
		IntValue(math.MinInt64):     {"-9223372036854775808"},
		RealValue(0.002):            {"0.002", "2e-3", "0,002", "2,000E-3"},
		RealValue(math.Inf(1)):      {"Inf"},
		TimeValue(90 * time.Second): {"90s", "T#1m30s", "t#1.5m", "TIME#90000ms", "90 s"},
		StringValue("X"):            {"X", "X"},
	} {
		p := cellParser{input: &input{numbers: numbers{examined: true}}}
		for _, cell := range cells {
			if got, err := p.parse(want.Type(), &integerType{width: 64}, []byte(cell)); got != want || err != nil {
				t.Errorf("%q as %v: got %v, %v; want %v", cell, want.Type(), got, err, want)
			}
		}
	}
}

func TestUnknownCells(t *testing.T) {
	for typ := Bool; typ <= String; typ++ {
		for _, cell := range []string{"", "null", "NULL", "NaN", "X", "x"} {
			got, err := (&cellParser{input: &input{numbers: numbers{examined: true}}}).parse(typ, &integerType{width: 64}, []byte(cell))
			if err != nil || got.Known() != (typ == String && len(cell) == 1) {
				t.Errorf("%q as %v: got %v, %v", cell, typ, got, err)
			}
		}
	}
}

func TestBadCells(t *testing.T) {
	for _, c := range []struct {
		typ   Type
		want  error
		cells []string
	}{
		{Bool, errBool, []string{"2", "0.5", "tru", "-"}},
		{Int, errInt, []string{"1.5", "TRUE", "0x", "0x-1", "2#2"}},
		{Int, errIntRange, []string{"9223372036854775808", "1e19", "0x10000000000000000"}},
		{Real, errReal, []string{"1e999", "1.5 bar", "1_0", "0x1p2", "0X_1P2"}},
		{Time, errBareTime, []string{"250", "0", "T#5", "1.5"}},
		{Time, iec.ErrTimeSyntax, []string{"soon", "5 weeks", "ms"}},
		{Time, iec.ErrTimeRange, []string{"40000d"}},
		{String, errEncoding, []string{"T\xFCr"}},
	} {
		for _, cell := range c.cells {
			if got, err := (&cellParser{input: &input{numbers: numbers{examined: true}}}).parse(c.typ, &integerType{width: 64}, []byte(cell)); !errors.Is(err, c.want) {
				t.Errorf("%q as %v: got %v, %v; want %v", cell, c.typ, got, err, c.want)
			}
		}
	}
}
