package edtl_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

func TestWhatMacrosMultiplyIsRefused(t *testing.T) {
	doubled := func(formula string) string {
		text := "ABBR a0 " + formula + " END_ABBR\n"
		for i := range 13 {
			text += fmt.Sprintf("ABBR a%d a%d OR a%[2]d END_ABBR\n", i+1, i)
		}
		return text + "REQ R INVARIANT := a13; END_REQ"
	}
	long := strings.Repeat("0", 1<<20)
	for name, text := range map[string]string{
		"a string":    doubled("s = '" + long + "'"),
		"a number":    doubled("n > 0." + long),
		"a constant":  "VAR CONSTANT c : STRING := '" + long + "'; END_VAR " + doubled("s = c"),
		"an argument": "MACROS d(p) p OR p END_MACROS REQ R INVARIANT := " + strings.Repeat("d(", 13) + "s = '" + long + "'" + strings.Repeat(")", 13) + "; END_REQ",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := edtl.Parse("r.edtl", text)
		runtime.ReadMemStats(&after)
		if taken := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), "larger than the limit of 16 MiB") || taken > 300 {
			t.Errorf("%s: got %.200v after %d MiB", name, err, taken)
		}
	}
}
