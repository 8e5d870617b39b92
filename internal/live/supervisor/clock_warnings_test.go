package supervisor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
)

func TestWarningsAboutClockConstraints(t *testing.T) {
	const counts, ahead, unread = "counts from 0", "X means the next poll", "is not checked"
	for text, want := range map[string]string{
		"a # b":                       "",
		"a < b":                       counts,
		"e = a every 2\ne # b":        counts,
		"G(a -> X b)":                 ahead,
		"G(a -> b)":                   "",
		"c = a + b\nd sub c":          unread,
		"clock c\nc = a + b\nd sub c": "",
	} {
		path := filepath.Join(t.TempDir(), "line.ccsl")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		spec, err := edtl.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		got := warningsOf(&Station{spec: spec, plc: configs.PLC{Requirements: []string{path}, Signals: []configs.Signal{{Name: "C"}}}})
		for _, warning := range []string{counts, ahead, unread} {
			if strings.Contains(got, warning) != (warning == want) {
				t.Errorf("%q: want only %q, got %s", text, want, got)
			}
		}
	}
}
