package edtl_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

// TestErrors reads files in which "// error: text" stands on each line that has an error, and on no other.
// A line of dashes starts a part that is parsed by itself.
func TestErrors(t *testing.T) {
	paths, err := filepath.Glob("testdata/errors/*.edtl")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		lines := 0
		for part := range strings.SplitSeq(string(text), "---\n") {
			checkErrors(t, path, strings.Repeat("\n", lines)+part)
			lines += strings.Count(part, "\n") + 1
		}
	}
}

func checkErrors(t *testing.T, path, text string) {
	t.Helper()
	wanted := map[int]string{}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if code, want, ok := strings.Cut(line, "// error: "); ok {
			lines[i], wanted[i+1] = code, want
		}
	}
	_, err := edtl.Parse(path, strings.Join(lines, "\n"))
	list, _ := errors.AsType[edtl.ErrorList](err)
	for _, e := range list {
		if want, ok := wanted[e.Pos.Line]; !ok || !strings.Contains(e.Message, want) {
			t.Errorf("%s: got %q, want %q", e.Pos, e.Message, want)
		}
		if !strings.Contains(e.Message, "; ") {
			t.Errorf("%s: %q offers no remedy", e.Pos, e.Message)
		}
		delete(wanted, e.Pos.Line)
	}
	for line, want := range wanted {
		t.Errorf("%s:%d: no error, want %q", path, line, want)
	}
}

func TestErrorsHoldNoControlCharacters(t *testing.T) {
	_, err := edtl.Parse("f\x1b.edtl", "VAR \"t\x1b[2J\" : TIME; END_VAR REQ R DELAY := \"t\x1b[2J\"; END_REQ")
	if err == nil || strings.Contains(err.Error(), "\x1b") {
		t.Errorf("got %q", err)
	}
}

func TestLongLineIsCutAroundTheMark(t *testing.T) {
	side := strings.Repeat("ä", 100)
	e := edtl.Error{Pos: edtl.Position{File: "f", Line: 1, Column: 104}, Message: "m", Source: "cut" + side + "?" + side}
	want := "f:1:104: m\n    " + side + "?" + strings.Repeat("ä", 99) + "\n    " + strings.Repeat(" ", 100) + "^"
	if got := e.Error(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
