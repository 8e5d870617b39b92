package lsp

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

const (
	tagList = "name,type,address,comment\nSt1.Clamp.Extend,BOOL,%QX0.0,\nSt1.Clamp.Work,BOOL,%IX0.0,\nAir pressure,REAL,%ID4,Main *supply*\n" +
		"Pusher[1].Work,BOOL,%IX1.0,\nPusher[2].Work,BOOL,%IX1.1,\n"
	parts = `// Out in time.
TEMPLATE Stroke(c, limit)
  REQ out TRIGGER := RE c.Extend; DELAY := passed(limit); REACTION := c.Work; END_REQ
END_TEMPLATE
`
	machine = `INCLUDE 'lib/parts.edtl'; TAGS 'tags.csv';
TYPE Step : (Idle := 0, Clamping := 10); END_TYPE
VAR Now : Step; Lamp : ARRAY[1..4] OF BOOL; Status : WORD; END_VAR
VAR CONSTANT Batch : INT := 12; END_VAR
MACROS both(a, b) a AND b END_MACROS
`
)

func newMachineEditor(t *testing.T) *editor {
	return newEditor(t, "tags.csv", tagList, "lib/parts.edtl", parts)
}

type item struct {
	Label, Detail       string
	TextEdit            protocol.TextEdit
	AdditionalTextEdits []protocol.TextEdit
}

func (e *editor) complete(name, marked string) []item {
	var list struct{ Items []item }
	e.ask("completion", name, marked, &list)
	return list.Items
}

func TestCompletion(t *testing.T) {
	e := newMachineEditor(t)
	// Each item is "what it replaces>its text detail". Nearly all of these texts have errors.
	for _, c := range []struct{ text, want string }{
		{"REQ r '😀' INVARIANT := St1.cl‸", "St1.cl>St1.Clamp.Extend BOOL; St1.cl>St1.Clamp.Work BOOL"},
		{"REQ r INVARIANT := Air‸ > 1; END_REQ", `Air>"Air pressure" REAL`},
		{`REQ r INVARIANT := "Air p‸" > 1; END_REQ`, `"Air p">"Air pressure" REAL`},
		{`REQ r INVARIANT := "Air p‸`, `"Air p>"Air pressure" REAL`},
		{"FOR i := 1 TO 2 DO REQ r[i] INVARIANT := Pusher[i + 1].‸", "Pusher[i + 1].>Pusher[i + 1].Work BOOL"},
		{"REQ r INVARIANT := Now = Clampi‸", "Clampi>Clamping Step := 10"},
		{"REQ r INVARIANT := Now = Step#I‸", "Step#I>Step#Idle Step := 0"},
		{"REQ r INVARIANT := Bat‸", "Bat>Batch INT := 12"},
		{"REQ r INVARIANT := bot‸", "bot>both both(a, b) := a AND b"},
		{"REQ r INVAR‸", "INVAR>INVARIANT "},
		{"USE u : Strok‸", "Strok>Stroke TEMPLATE Stroke(c, limit)"},
		{"VAR Next : Ste‸", "Ste>Step (Idle, Clamping)"},
		{"TEMPLATE T(zone) VAR zone.Busy : BOOL; END_VAR REQ r INVARIANT := zon‸", "zon>zone.Busy BOOL; zon>zone parameter"},
		{"TEMPLATE T(zone) END_TEMPLATE REQ r INVARIANT := zon‸", ""},
		{"INCLUDE 'plcmon:interl‸';", "plcmon:interl>plcmon:interlock "},
		{"INCLUDE 'plcmon:interl‸", "plcmon:interl>plcmon:interlock "},
		{"// St1‸", ""},
		{"(* St1‸ *)", ""},
		{"REQ r 'St1‸'", ""},
		{"REQ r TRIGGER :‸", ""},
	} {
		var got []string
		for _, item := range e.complete("main.edtl", machine+c.text) {
			replaced := covered(machine+strings.Replace(c.text, "‸", "", 1), item.TextEdit.Range)
			got = append(got, strings.TrimPrefix(replaced, "6:")+">"+item.TextEdit.NewText+" "+item.Detail)
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestCompletionAddsTheInclude(t *testing.T) {
	e := newEditor(t)
	got := e.complete("a.edtl", "\r\nUSE u : Interl‸")
	if len(got) != 1 || len(got[0].AdditionalTextEdits) != 1 || got[0].AdditionalTextEdits[0].NewText != "INCLUDE 'plcmon:interlock';\r\n" {
		t.Errorf("got %+v", got)
	}
	if got := e.complete("a.edtl", "INCLUDE 'plcmon:interlock'; USE u : Interl‸"); len(got) != 1 || got[0].AdditionalTextEdits != nil {
		t.Errorf("got %+v", got)
	}
}

func TestCompletionKeepsTheSignalsOfAUse(t *testing.T) {
	e := newEditor(t)
	const text = "TEMPLATE T(c) VAR c.Busy : BOOL; END_VAR REQ r INVARIANT := c.Busy; END_REQ END_TEMPLATE USE u : T(Oven);"
	e.open("a.edtl", text)
	if got := e.complete("a.edtl", text+"REQ s INVARIANT := Oven.‸"); len(got) != 1 || got[0].Label != "Oven.Busy" {
		t.Errorf("got %+v", got)
	}
}

func TestSnippet(t *testing.T) {
	if got := snippet("T", []string{"a", "$b}"}); got != `T(${1:a}, ${2:\$b\}})` {
		t.Errorf("got %s", got)
	}
}

func TestDefinition(t *testing.T) {
	e := newMachineEditor(t)
	for _, c := range []struct{ text, want string }{
		{"REQ r INVARIANT := ‸status.3", "main.edtl 3:Status"},
		{"REQ r INVARIANT := La‸mp[i + 1]", "main.edtl 3:Lamp"},
		{"REQ r INVARIANT := St1.Clamp.Wo‸rk", "tags.csv 3:St1.Clamp.Work"},
		{`REQ r INVARIANT := ‸"Air pressure"`, "tags.csv 4:Air"},
		{"REQ r INVARIANT := Pusher[2].‸Work", "tags.csv 6:Pusher[2].Work"},
		{"REQ r INVARIANT := Pusher[i].‸Work", "tags.csv 5:Pusher[1].Work"},
		{"REQ r INVARIANT := Batch‸", "main.edtl 4:Batch"},
		{"REQ r INVARIANT := ‸both(", "main.edtl 5:both"},
		{"REQ r INVARIANT := Step#‸Clamping", "main.edtl 2:Clamping"},
		{"VAR x : ‸Step;", "main.edtl 2:Step"},
		{"TEMPLATE T(\nNow)\nREQ r INVARIANT := ‸Now.Busy; END_REQ END_TEMPLATE", "main.edtl 7:Now"},
		{"TEMPLATE T(\nc)\nREQ r '{‸c}' END_REQ END_TEMPLATE", "main.edtl 7:c"},
		{"FOR\ni := 1 TO 2 DO\nREQ r INVARIANT := Lamp[‸i]; END_REQ END_FOR", "main.edtl 7:i"},
		{"USE u : ‸Stroke(St1.Clamp, 1s);", "parts.edtl 2:Stroke"},
		{"USE u : Stroke(‸St1.Clamp, 1s);", "tags.csv 2:St1.Clamp.Extend"},
		{"INCLUDE 'lib/‸parts.edtl';", "parts.edtl 1:/"},
		{"TAGS ‸'tags.csv';", "tags.csv 1:name"},
		{"INCLUDE 'no‸ne.edtl';", ""},
		{"INCLUDE 'plcmon:../no‸ne';", ""},
		{"// ‸Batch", ""},
		{"REQ r INVARIANT := ‸none", ""},
	} {
		var place *protocol.Location
		e.ask("definition", "main.edtl", machine+c.text, &place)
		var got string
		if place != nil {
			text := machine + strings.Replace(c.text, "‸", "", 1)
			if place.URI != e.uri("main.edtl") {
				text = readSaved(pathOf(place.URI)).text
			}
			got = filepath.Base(place.URI) + " " + covered(text, place.Range)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestDefinitionInTheLibrary(t *testing.T) {
	e := newEditor(t)
	for range 2 { // The second time, the copy is there.
		var place protocol.Location
		e.ask("definition", "a.edtl", "INCLUDE 'plcmon:Interlock'; USE u : ‸Interlock(a, b);", &place)
		info, err := os.Stat(pathOf(place.URI))
		e.must(err)
		text := readSaved(pathOf(place.URI)).text
		if got := covered(text, place.Range); !strings.HasSuffix(got, ":Interlock") || info.Mode()&0o222 != 0 {
			t.Errorf("got %s with mode %s", got, info.Mode())
		}
		if p := e.open(place.URI, text); len(p.Diagnostics) > 0 {
			t.Errorf("got %+v", p)
		}
	}
}

func TestHover(t *testing.T) {
	e := newMachineEditor(t)
	for _, c := range []struct {
		name, text string
		want       []string
	}{
		{"main.edtl", machine + "REQ ‸Now INVARIANT := Lamp[1]; END_REQ", []string{`**Now**: `, `Lamp\[1\]`}},
		{"main.edtl", machine + "REQ r INVAR‸IANT := Lamp[1]; TOLERANCE := 20ms; END_REQ", []string{`**r**: `, "20ms"}},
		{"main.edtl", machine + "‸USE u : Stroke(St1.Clamp, 750ms);", []string{"**u.out**: ", "St1.Clamp.Work", "750ms"}},
		{"main.edtl", machine + "USE u : ‸Stroke(St1.Clamp, 750ms);", []string{"TEMPLATE Stroke(c, limit)", "Out in time.", "**u.out**: "}},
		{"main.edtl", machine + "FOR i := 1 TO 10 DO ‸REQ r[i] INVARIANT := Status > i; END_REQ END_FOR", []string{`**r\[8\]**`, "And 2 more."}},
		{"main.edtl", machine + `REQ r INVARIANT := "Air‸ pressure" >`, []string{"Air pressure : REAL", "%ID4  Main *supply*"}},
		{"main.edtl", machine + "REQ r INVARIANT := ‸Lamp", []string{"Lamp : ARRAY[1..4] OF BOOL"}},
		{"main.edtl", machine + "‸REQ r INVARIANT := unknown; END_REQ", nil},
		{"a.edtl", "REQ r INVARIANT := ‸level < 3; END_REQ", []string{"level : LREAL"}},
		{"a.ears", "\"it starts\" means RE a.\n\"stop\" means b.\nS1: ‸when it starts, the pump shall stop within 2 seconds.", []string{"**S1**: ", "2s"}},
		{"a.csv", "id,invariant\nr1,a\n‸r2,b", []string{"**r2**: "}},
	} {
		var hover struct{ Contents protocol.MarkupContent }
		e.ask("hover", c.name, c.text, &hover)
		got := hover.Contents.Value
		if slices.ContainsFunc(c.want, func(part string) bool { return !strings.Contains(got, part) }) || c.want == nil && got != "" {
			t.Errorf("%s: got %q, want %q", strings.TrimPrefix(c.text, machine), got, c.want)
		}
	}
}

func TestFormatting(t *testing.T) {
	e := newEditor(t)
	var edits []protocol.TextEdit
	e.ask("formatting", "a.edtl", "REQ r\r\nINVARIANT:=a;\r\nEND_REQ // 😀", &edits)
	whole := protocol.Range{End: protocol.Position{Line: 2, Character: 13}}
	if len(edits) != 1 || edits[0].Range != whole || !strings.Contains(edits[0].NewText, "\r\n  INVARIANT := a;\r\n") {
		t.Fatalf("got %+v", edits)
	}
	for name, text := range map[string]string{"a.edtl": edits[0].NewText, "b.edtl": "REQ   r", "c.ccsl": "c:  a # b"} {
		if e.ask("formatting", name, text, &edits); len(edits) > 0 {
			t.Errorf("%s: got %+v", name, edits)
		}
	}
}

// TestEveryPlaceOfBrokenTexts looks for panics.
func TestEveryPlaceOfBrokenTexts(t *testing.T) {
	s := &server{open: newWorkspace(), client: &capabilities{}}
	const text = "\uFEFFINCLUDE '';VAR a[i],\"ü\u0308\":ARRAY[1..]OF ;(*]*)\r\r\nTYPE T:(x,);MACROS m(TEMPLATE T(c)FOR i:=USE p[i]:T(c].x,'{c}'\"\"\" //\nS: \"a\" means b."
	for _, name := range []string{"a.edtl", "a.ears", "a.mostml", "a.ccsl", "a.patterns", "a.csv"} {
		for end := 0; end <= len(text); end += 23 {
			d := newDocument("u", name, 0, strings.ToValidUTF8(text[:end], ""))
			s.open.set("u", d)
			for at := range uint32(5 * 70) {
				params := protocol.TextDocumentPositionParams{Position: protocol.Position{Line: at / 70, Character: at % 70}}
				params.TextDocument.URI = "u"
				if params.Position.Line > d.lines().end().Line+1 {
					break
				}
				_, hover := s.hover(params)
				_, definition := s.definition(params)
				_, completion := s.complete(params)
				if err := errors.Join(hover, definition, completion); err != nil {
					t.Fatalf("%q at %v: %v", d.text, params.Position, err)
				}
			}
		}
	}
}
