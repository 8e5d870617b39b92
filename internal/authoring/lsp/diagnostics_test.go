package lsp

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

// summary lists diagnostics as "line:text code", where the code of an error is "error".
func summary(text string, p published) (all []string) {
	for _, d := range p.Diagnostics {
		if d.Severity == protocol.DiagnosticSeverityError {
			d.Code = "error"
		}
		all = append(all, covered(text, d.Range)+" "+d.Code)
	}
	return all
}

func TestDiagnostics(t *testing.T) {
	e := newEditor(t)
	const head = "VAR a : BOOL; END_VAR"
	const sentences = head + "\n\"it starts\" means RE a.\n\"stop\" means b.\nS1: when it starts, the pump shall stop within 2 seconds."
	for _, c := range []struct{ name, text, want string }{
		{"a.edtl", head + "\nREQ r INVARIANT := a; END_REQ", ""},
		{"a b.edtl", head + "\nREQ r INVARIANT := a OR St1.Hnad; END_REQ", "2:St1.Hnad error"},
		{"a.edtl", head + "\r\n\r\nREQ r '😀ü' INVARIANT := a OR \"b c\"; END_REQ", `3:"b c" error`},
		{"a.edtl", head + "\r\r\n\rREQ r 'u\u0308u\u0308' INVARIANT := a OR Fu\u0308ll; END_REQ", "4:Fu\u0308ll error"},
		{"a.edtl", "\uFEFF" + head + "\tREQ r INVARIANT := a OR b; END_REQ", "1:b error"},
		{"a.edtl", "REQ r INVARIANT := a OR 😀; END_REQ", "1:😀 error"},
		{"a.edtl", "REQ r DELAY := passed(??); REACTION := a; END_REQ", "1:?? error"},
		{"a.edtl", "VAR a, spare : BOOL; END_VAR\nREQ r INVARIANT := a; END_REQ", "1:spare unused-signal"},
		{"a.ears", sentences, "3:b error"},
		{"untitled:Untitled-1", sentences, "3:b error"},
		{"a.mostml", "[1.1] when the pump is in state idle and it receives Go signal, then it will be in state on.\n[1.2] when 😀", "2:when error"},
		{"a.ccsl", head + "\nc1: a # b", "2:b error"},
		{"a.patterns", head + "\nevent a precedes each event b", "2:b error"},
		{"a.csv", "id,invariant\nr1,a\nr2,a AND $", "3:$ error"},
	} {
		if got := strings.Join(summary(c.text, e.open(c.name, c.text)), "; "); got != c.want {
			t.Errorf("%q: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestDiagnosticsComeAndGo(t *testing.T) {
	e := newEditor(t)
	if p := e.open("a.edtl", "REQ r"); len(p.Diagnostics) == 0 {
		t.Error("no error")
	}
	e.tell("didChange", "a.edtl", "REQ r INVARIANT := a; END_REQ")
	if p := e.await("a.edtl", e.newest); len(p.Diagnostics) > 0 {
		t.Errorf("got %+v", p)
	}
	e.tell("didChange", "a.edtl", "REQ")
	e.await("a.edtl", e.newest)
	e.tell("didClose", "a.edtl", "")
	e.await("a.edtl", func(p published) bool { return len(p.Diagnostics) == 0 })
}

func TestFaultsInOtherFiles(t *testing.T) {
	e := newEditor(t, "tags.csv", tagList, "lib/parts.edtl", parts, "lib/outer.edtl", "INCLUDE 'broken.edtl';",
		"lib/broken.edtl", "\nREQ b INVARIANT := $; END_REQ", "idle.edtl", "TEMPLATE Idle(a)\nREQ r TRIGGER := a; END_REQ END_TEMPLATE")
	for _, c := range []struct{ text, want, related string }{
		{"INCLUDE 'lib/parts.edtl';\nINCLUDE 'lib/outer.edtl';", "2:'lib/outer.edtl' error", "broken.edtl 2:$"},
		{"INCLUDE 'lib/parts.edtl'; TAGS 'tags.csv';\nUSE u : Stroke(Pusher[1], 1s);", "2:USE error", "parts.edtl 3:c.Extend"},
		{"INCLUDE 'idle.edtl';\nFOR i := 1 TO 9 DO USE u[i] : Idle(x); END_FOR", "2:USE never-fails", "idle.edtl 2:r"},
		{"INCLUDE 'none.edtl';", "1:'none.edtl' error", ""},
		{"TEMPLATE T(a) REQ r INVARIANT := a; END_REQ END_TEMPLATE", "", ""},
	} {
		p := e.open("main.edtl", c.text)
		var related []string
		for _, d := range p.Diagnostics {
			for _, r := range d.RelatedInformation {
				related = append(related, filepath.Base(r.Location.URI)+" "+covered(readSaved(pathOf(r.Location.URI)).text, r.Location.Range))
			}
		}
		if got := strings.Join(summary(c.text, p), "; "); got != c.want || strings.Join(related, "; ") != c.related {
			t.Errorf("%q: got %q and %q, want %q and %q", c.text, got, related, c.want, c.related)
		}
	}
}

func TestSavingRefreshesTheOthers(t *testing.T) {
	e := newEditor(t, "tags.csv", tagList)
	if p := e.open("main.edtl", "TAGS 'tags.csv'; REQ r INVARIANT := Door; END_REQ"); len(p.Diagnostics) != 1 {
		t.Fatalf("got %+v", p)
	}
	e.write("tags.csv", tagList+"Door,BOOL,%IX2.0,\n")
	e.tell("didSave", "tags.csv", "")
	e.await("main.edtl", func(p published) bool { return len(p.Diagnostics) == 0 })
	e.write("tags.csv", tagList)
	e.must(e.conn.Notify(t.Context(), "workspace/didChangeWatchedFiles", map[string]any{"changes": []any{}}))
	e.await("main.edtl", func(p published) bool { return len(p.Diagnostics) == 1 })
}

func TestFileThatIsOnlyIncluded(t *testing.T) {
	const own = "VAR Spare : BOOL; END_VAR\n"
	e := newEditor(t, "tags.csv", tagList, "lib/parts.edtl", parts, "main.edtl", machine+"INCLUDE 'lib/part.edtl'; REQ m INVARIANT := Spare; END_REQ")
	for _, c := range []struct{ text, want string }{
		{own, ""},
		{own + "REQ r INVARIANT := both(Lamp[1], Now = Idle) OR Status > Batch; END_REQ USE u : Stroke(St1.Clamp, 1s);", ""},
		{own + "REQ r INVARIANT := Lamp[1] OR Lmap; END_REQ", "2:Lmap error"},
	} {
		for _, saved := range []string{c.text, ""} {
			e.write("lib/part.edtl", saved)
			got := summary(c.text, e.open("lib/part.edtl", c.text))
			if strings.Join(got, "; ") != c.want {
				t.Errorf("%q, saved as %q: got %q, want %q", c.text, saved, got, c.want)
			}
		}
	}
	if got := e.complete("lib/part.edtl", "REQ r INVARIANT := Bat‸"); len(got) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestRapidChangesLeaveOneCheck(t *testing.T) {
	w := newWorkspace()
	for version := range int32(100) {
		w.set("untitled:1", newDocument("untitled:1", "a.edtl", version, ""))
	}
	if !slices.Equal(w.stale, []string{"untitled:1"}) {
		t.Errorf("got %v", w.stale)
	}
}

// BenchmarkDiagnostics measures from sending a change until the editor has its diagnostics.
func BenchmarkDiagnostics(b *testing.B) {
	var text, uses strings.Builder
	text.WriteString("INTERVAL := T#10ms;\n")
	for i := range 1000 {
		fmt.Fprintf(&text, `VAR C%[1]d.Extend, C%[1]d.Work, C%[1]d.Home : BOOL; END_VAR
REQ extends%[1]d 'Cylinder %[1]d extends in time'
  TRIGGER   := RE C%[1]d.Extend;
  RELEASE   := NOT C%[1]d.Extend;
  DELAY     := passed(%[2]dms);
  INVARIANT := NOT (C%[1]d.Work AND C%[1]d.Home);
  REACTION  := C%[1]d.Work;
END_REQ
`, i, 500+i)
		fmt.Fprintf(&uses, "USE u%[1]d : Interlock(C%[1]d.Work, C%[1]d.Home);\n", i)
	}
	for _, c := range []struct {
		name, text  string
		diagnostics int
	}{
		{"sound", text.String(), 0},
		{"one error", strings.Replace(text.String(), "RE C7.Extend", "RE C7.Extnd", 1), 1},
		{"1000 warnings", strings.ReplaceAll(text.String(), "  DELAY", "//DELAY"), 1000},
		{"1000 uses", "INCLUDE 'plcmon:interlock';" + uses.String(), 0},
		{"200 errors", strings.ReplaceAll(text.String(), ".Extend,", ".Out,"), 201},
	} {
		b.Run(c.name, func(b *testing.B) {
			e := newEditor(b)
			e.open("line.edtl", c.text)
			for b.Loop() {
				e.tell("didChange", "line.edtl", c.text)
				if got := len(e.await("line.edtl", e.newest).Diagnostics); got != c.diagnostics {
					b.Fatalf("%d diagnostics, want %d", got, c.diagnostics)
				}
			}
		})
	}
}
