package edtl_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/format"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// Each text of the EDTL authors' editor means the same as ours, also once it is laid out or exported.
func TestFilesOfTheAuthorsEditor(t *testing.T) {
	const signals = "VAR_INPUT H : BOOL; END_VAR VAR_OUTPUT D : BOOL; END_VAR\n"
	worded := func(text string) string { return signals + "REQ R INVARIANT := H; NL: " + text + "; END_REQ" }
	timed := func(time string) string { return signals + "REQ R DELAY := TAU(" + time + "); REACTION := D; END_REQ" }
	for theirs, ours := range map[string]string{
		"VAR_INPUT\nINPUT_PORTS_COUNTER:=1; H : BOOL;\nEND_VAR VAR_OUTPUT OUTPUT_PORTS_COUNTER := 2; D : BOOL; END_VAR REQ R INVARIANT := H; END_REQ": signals + "REQ R INVARIANT := H; END_REQ",
		"VAR_INPUT INPUT_PORTS_COUNTER := 0; END_VAR " + timed("T#1s"):                                                                                timed("T#1s"),
		worded(`"say \"on\""`):               worded(`'say "on"'`),
		worded(`'it\'s \\ on'`):              worded(`"it's \ on"`),
		worded(`"\""`):                       worded(`'"'`),
		worded(`"a \"; b\t\u00e9\n\" // c"`): worded(`'a "; b é " // c'`),
		worded("\"two\n   lines\""):          worded(`"two lines"`),
		timed("#T1m30s"):                     timed("T#90s"),
		timed("T# 1s"):                       timed("T#1s"),
		"(* a (* b *) /* c /* d */\n" + timed("T#1s") + " (* e *)":                                     timed("T#1s"),
		signals + "REQ R TRIGGER := 1; INVARIANT := H == 1 && 0 <> D || NOT 1; REACTION := 1; END_REQ": signals + "REQ R TRIGGER := TRUE; INVARIANT := H = TRUE AND FALSE <> D OR NOT TRUE; REACTION := TRUE; END_REQ",
		signals + "ABBR req H END_ABBR REQ R INVARIANT := req; END_REQ":                                signals + "REQ R INVARIANT := H; END_REQ",
	} {
		exported := func(text string) string {
			spec, err := edtl.Parse("r.edtl", text)
			if err != nil {
				t.Fatalf("%v in\n%s", err, text)
			}
			return spec.String()
		}
		tidy, err := format.Text("r.edtl", theirs)
		if err != nil {
			t.Fatalf("%v in\n%s", err, theirs)
		}
		for _, text := range []string{theirs, tidy, exported(theirs)} {
			if got, want := exported(text), exported(ours); got != want {
				t.Errorf("%s\nmeans\n%s\nwant\n%s", text, got, want)
			}
		}
	}
}

func TestABackslashIsTextWhereThatLoads(t *testing.T) {
	for _, text := range []string{`C:\`, `a\\b`, `C:\new\table`} {
		spec, err := edtl.Parse("r.edtl", `REQ R INVARIANT := s = '`+text+`'; NL: "`+text+`"; FINAL := b; NL: ";"; END_REQ`)
		if err != nil || spec.Requirements[0].Invariant.Text != text || !strings.Contains(spec.Requirements[0].Invariant.String(), "'"+text+"'") {
			t.Errorf("%s: got %v, %v", text, spec, err)
		}
	}
}

func TestALostQuoteOrCommentEndHidesNothing(t *testing.T) {
	for text, want := range map[string]string{
		"REQ A FINAL := a; NL: \"open; END_REQ\nREQ B FINAL := b; NL: \"shut\"; END_REQ": "1:23: this quote is not closed",
		"(* open\nREQ A FINAL := a; END_REQ (* shut *)\nREQ B FINAL := b; END_REQ":       "1:1: this comment never ends",
	} {
		if _, err := edtl.Parse("r.edtl", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %s, got %v", text, want, err)
		}
	}
}

func TestNamesThatDifferOnlyInLetterCaseGetARemark(t *testing.T) {
	for text, want := range map[string]string{
		"VAR_INPUT h : BOOL; H : BOOL; END_VAR":                         `"H" is the same signal as "h" on line 1`,
		"VAR h, b : BOOL; END_VAR MACROS m(H) H && h && h END_MACROS":   `"h" is read as the parameter "H"`,
		"VAR h : BOOL; h : BOOL; END_VAR MACROS m(x) x && H END_MACROS": "",
	} {
		spec, err := edtl.Parse("r.edtl", text+" REQ R INVARIANT := H; END_REQ")
		if err != nil {
			t.Fatal(err)
		}
		file := notation.Files(spec)[0]
		var got []string
		for _, remark := range slices.Concat(file.Ignored, file.Notes) {
			start, _, _ := strings.Cut(remark.Message, ",")
			got = append(got, start)
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
