package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEveryCommandReadsEveryNotationInGzipForm(t *testing.T) {
	const examples = "../../examples/"
	clocks := filepath.Join(t.TempDir(), "crossing.ccsl")
	if err := os.WriteFile(clocks, []byte("ns_green # ew_green\nns_green < ew_yellow\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, c := range map[string]struct{ trace, form string }{
		examples + "hand-dryer/dryer.edtl":         {"hand-dryer/traces/late-start.csv", "table"},
		examples + "hand-dryer/dryer.csv":          {"hand-dryer/traces/late-start.csv", "ltl"},
		examples + "grid/deadlock.ears":            {"grid/traces/hasty-fallback.csv", "edtl"},
		examples + "filling-machine/filler.mostml": {"filling-machine/traces/skips-filling.csv", "smv"},
		examples + "rovers/booking.patterns":       {"rovers/traces/collision.csv", "edtl"},
		clocks:                                     {"crossing/traces/opens-early.csv", "ccsl"},
	} {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, _ = packer.Write(text) // A buffer does not fail.
		_ = packer.Close()
		other := filepath.Join(t.TempDir(), strings.ToUpper(filepath.Base(path))+".GZ")
		if err := os.WriteFile(other, packed.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, command := range [][]string{{"check", examples + c.trace, "--interval", "10ms"}, {"lint"}, {"analyze", "--interval", "10ms"}, {"export", "--to", c.form}} {
			output := func(spec string) (string, int) {
				var out strings.Builder
				status := run(t.Context(), append([]string{command[0], spec}, command[1:]...), nil, &out, &out)
				return strings.ReplaceAll(out.String(), spec, "SPEC"), status
			}
			want, wantStatus := output(path)
			if got, status := output(other); got != want || status != wantStatus || status == 2 {
				t.Errorf("%s %s: got status %d and\n%s\nwant status %d and\n%s", command[0], other, status, got, wantStatus, want)
			}
		}
	}
}
