package bytediff

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMask(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 20_000 {
		a := make([]byte, random.IntN(Block+10))
		for i := range a {
			a[i] = byte(random.Uint32())
		}
		b, want := slices.Clone(a), uint64(0)
		for i, share := 0, random.IntN(100); i < len(b); i++ {
			if random.IntN(100) < share*share/100 {
				b[i] ^= []byte{1, 0x7F, 0x80, 0xFF}[random.IntN(4)]
				want |= 1 << i
			}
		}
		if got := Mask(a, b); got != want {
			t.Fatalf("got %064b, want %064b, for\n%v\n%v", got, want, a, b)
		}
	}
}
