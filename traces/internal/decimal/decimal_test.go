package decimal

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestScaleRefusesWhatIsNoNumber(t *testing.T) {
	for _, text := range []string{"", "-", ".", "e3", "1e", "1e+", "1,5", "1.2.3", "1 2", "0x10", "1e1000", "--1", "inf"} {
		if _, _, err := Scale([]byte(text), 1); !errors.Is(err, ErrSyntax) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestScaleAgreesWithRationals(t *testing.T) {
	texts := []string{"9223372036854775807", "9223372036854775808", "-9223372036854775808", "-9223372036854775809",
		"9223372036854775807.5", "18446744073709551617", "0e999", "1e-999", ".5", "5.", "+1E+2", "0.30000000000000004", "0.99999999999"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		texts = append(texts, fmt.Sprintf("%d.%03de%d", random.Int64()>>random.IntN(64)-5, random.Int64()>>random.IntN(64), random.IntN(24)-12))
	}
	for _, text := range texts {
		for _, unit := range []int64{1, 1e3, 1e9, 3600e9, MaxUnit} {
			product, _ := new(big.Rat).SetString(text)
			product.Mul(product, big.NewRat(unit, 1))
			want, overflow := strconv.ParseInt(product.FloatString(0), 10, 64)
			got, exact, err := Scale([]byte(text), unit)
			if errors.Is(err, ErrRange) != (overflow != nil) || overflow == nil && (got != want || exact != product.IsInt()) {
				t.Fatalf("%s × %d: got %d, %t, %v; want %s", text, unit, got, exact, err, product.FloatString(3))
			}
		}
	}
}
