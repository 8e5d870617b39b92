package configs

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestOversizedFilesAreRefused(t *testing.T) {
	many := strings.Repeat
	for _, c := range []struct{ text, want string }{
		{"plcs: [" + many("a,", 7_000_000) + "]", "c.yaml:1:1000006: up to here the file has more than 500000 keys"},
		{"plcs:\n" + many("- a\n", maxEntries), "keys and list items"},
		{many("a: b\n", maxEntries+1), "keys and list items"},
		{many("\n", 2_000_000), "lines"},
		{"plcs: [" + many("{},", maxItems+1) + "]", "more than 10000 items"},
		{"data: &a " + many("x", 1<<20) + "\nplcs: [{requirements: [" + many("*a,", 1000) + "]}]", "c.yaml:2:120: up to here"},
		{"plcs: [&p {signals: [&s {name: a}" + many(",*s", 1000) + "]}" + many(",*p", 1000) + "]", "aliases included"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := load(t, c.text)
		runtime.ReadMemStats(&after)
		if taken := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), c.want) || taken > 200 {
			t.Errorf("%.20q: got %v after %d MiB; want %q", c.text, err, taken, c.want)
		}
	}
}

func TestALargePlantIsWithinTheLimits(t *testing.T) {
	var text strings.Builder
	for i := range 80_000 {
		fmt.Fprintf(&text, "  - {name: s%d, address: \"holding:%[1]d\", type: INT, scale: 2, offset: -1}\n", i)
	}
	if err := newLoader("c.yaml").checkWrittenSize(text.String()); err != nil {
		t.Error(err)
	}
}
