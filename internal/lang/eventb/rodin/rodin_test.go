package rodin

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

const lift = `
context Floors
sets FLOOR
constants ground
axioms
  @ground ground ∈ FLOOR
end
context Heights extends Floors
constants height
axioms
  @height height ∈ FLOOR ↣ ℕ
  theorem @low height(ground) ≥ 0
end
machine Lift sees Floors
variables at calls
invariants
  @at at ∈ FLOOR
  @calls calls ∈ FLOOR → BOOL
events
  event INITIALISATION then @at at :∈ FLOOR @calls calls ≔ FLOOR × {FALSE} end
  event call any f where @f f ∈ FLOOR then @calls calls(f) ≔ TRUE end
  event go any f where @f calls(f) = TRUE then @at at :∣ at' = f end
end
machine Doors refines Lift sees Heights
variables at calls gap
invariants
  @gap gap ∈ 0‥3
  theorem @narrow gap < 4
variant gap
events
  event INITIALISATION extends INITIALISATION then @gap gap ≔ 0 end
  event call extends call end
  event home refines go where @called calls(ground) = TRUE theorem @gap gap > −1 with @f f = ground then @at at ≔ ground end
  convergent event close where @open gap > 0 then @gap gap ≔ gap − 1 end
  anticipated event wait end
end
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func liftProject() *eventb.Project {
	p := &eventb.Project{}
	must(0, p.Parse("lift.eventb", lift))
	must(0, p.Check())
	return p
}

func written(p *eventb.Project) []byte {
	var packed bytes.Buffer
	must(0, Write(&packed, "lift", p))
	return packed.Bytes()
}

// save puts files in a new folder, and in p.zip there. It makes that the working folder.
func save(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		must(must(archive.Create(name)).Write([]byte(files[name])))
		must(0, os.MkdirAll(filepath.Dir(name), 0o700))
		must(0, os.WriteFile(name, []byte(files[name]), 0o600))
	}
	must(0, archive.Close())
	must(0, os.WriteFile("p.zip", packed.Bytes(), 0o600))
}

func unpack(packed []byte) map[string]string {
	files := map[string]string{}
	for _, f := range must(zip.NewReader(bytes.NewReader(packed), int64(len(packed)))).File {
		var content bytes.Buffer
		must(content.ReadFrom(must(f.Open())))
		files[f.Name] = content.String()
	}
	return files
}

func TestWritingAndReadingGivesTheSameModel(t *testing.T) {
	p := liftProject()
	p.Machines[0].Comment = "two lines,\nwith \"<&>\""
	p.Machines[1].Events[2].Guards[0].Comment = "été"
	packed := written(p)
	save(t, unpack(packed))
	for _, source := range []string{"p.zip", "lift", "lift/Doors.bum"} {
		again, err := Load(source, "")
		if err != nil {
			t.Fatal(err)
		}
		if again.String() != p.String() || !bytes.Equal(written(again), packed) {
			t.Errorf("%s gives\n%s\nwant\n%s", source, again, p)
		}
	}
}

func TestWritesWhatRodinAsksFor(t *testing.T) {
	files := unpack(written(liftProject()))
	doors := strings.ReplaceAll(files["lift/Doors.bum"], core, "")
	for _, want := range []string{
		`<machineFile version="5" configuration="fwd">`,
		`label="INITIALISATION" convergence="0" extended="true">` + "\n\t\t<action",
		`label="close" convergence="1" extended="false"`, `label="wait" convergence="2"`,
		`predicate="gap &lt; 4" theorem="true"/>`,
	} {
		if !strings.Contains(doors, want) {
			t.Errorf("%s is not in\n%s", want, doors)
		}
	}
	all := regexp.MustCompile(` name="[^"]+"`).FindAllString(doors, -1)
	if slices.Sort(all); len(slices.Compact(all)) != strings.Count(doors, "\t<")-strings.Count(doors, "\t</") {
		t.Errorf("some elements have no name of their own:\n%s", doors)
	}
	if !strings.Contains(files["lift/.project"], "<nature>org.rodinp.core.rodinnature</nature>") {
		t.Errorf(".project is %q", files["lift/.project"])
	}
}

func TestWritesOnlyNamesThatFilesCanHave(t *testing.T) {
	write := func(project, machine string) error {
		return Write(&bytes.Buffer{}, project, &eventb.Project{Contexts: []*eventb.Context{{Name: "a"}}, Machines: []*eventb.Machine{{Name: machine}}})
	}
	for _, name := range []string{"", "..", "../m", "a/m", `a\m`, "c:m", ".m", " m", "m ", "m?", "m\n"} {
		if write(name, "m") == nil || write("p", name) == nil {
			t.Errorf("wrote %q", name)
		}
	}
	if write("p", "A") == nil {
		t.Error("wrote components whose files are the same")
	}
	if err := write("a", "été 1.2-b"); err != nil {
		t.Error(err)
	}
}

// bum makes a machine's file, with ~ for the prefix of Rodin's names.
func bum(body string) string {
	return strings.ReplaceAll("<~machineFile version='5'>\n"+body+"</~machineFile>", "~", core)
}

func TestReadsAnyOrderAndPassesOverExtras(t *testing.T) {
	save(t, map[string]string{
		"M.bum": bum(`<~event ~label="INITIALISATION" ~extended="true"><~action ~label="a " ~assignment="n ≔ 0"/></~event>
			<~invariant ~label="n" ~predicate="n&#10;∈ ℕ" de.prob.units.pragma="m" ~generated="true"/>
			<~event ~label="up"><~action ~label="a" ~assignment="n ≔ k"/><~guard ~label="k" ~predicate="k > n"/><~parameter ~identifier="k"/></~event>
			<` + diagram + `><state/></` + diagram + `><!-- last --><~variable ~identifier="n"/>`),
		"M.bpo": "derived", "__MACOSX/._M.bum": "\x00",
	})
	want := &eventb.Project{}
	must(0, want.Parse("", `machine M variables n invariants @n n ∈ ℕ events
		event INITIALISATION then @a n ≔ 0 end event up any k where @k k > n then @a n ≔ k end end`))
	if got := must(Load("p.zip", "")); got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestChoosesAMachine(t *testing.T) {
	files := unpack(written(liftProject()))
	files["lift/Broken.bum"], files["old/Lift.bum"], files["text/lift.eventb"] = "<", "<", lift
	files["twice/a.eventb"], files["twice/b.eventb"] = lift, "machine Lift end"
	save(t, files)
	for _, c := range []struct{ source, machine, want string }{
		{"p.zip", "", `p.zip holds several projects; choose with --machine from "lift/Broken", "lift/Doors", "lift/Lift", "old/Lift"`},
		{"p.zip", "Lift", "p.zip holds several projects"},
		{"p.zip", "lift/Lift", "1 contexts, 1 machines"},
		{"p.zip", "Doors", "2 contexts, 2 machines"},
		{"lift", "Door", `lift has no machine "Door"; did you mean "Doors"?`},
		{"lift", "", "Broken.bum:1: this is not valid XML"},
		{"lift/Lift.bum", "", "1 contexts, 1 machines"},
		{"lift/Heights.buc", "", "2 contexts, 0 machines"},
		{"lift/None.bum", "", "check the path"},
		{"text", "", "2 contexts, 2 machines"},
		{"text/lift.eventb", "Lift", "1 contexts, 1 machines"},
		{"twice", "Doors", `"Lift" is already at`},
		{"text/lift.eventb", "Crane", `it has "Lift", "Doors"`},
	} {
		p, err := Load(c.source, c.machine)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%d contexts, %d machines", len(p.Contexts), len(p.Machines))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s, %q: got %s, want %s", c.source, c.machine, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ content, want string }{
		{bum(`<org.example.includes/>`), "p.zip/M.bum:2: plcmon does not know the element org.example.includes"},
		{bum("<~event ~label='e'><~guard ~label='g'>\n<~action/></~guard></~event>"), "M.bum:3: e/g: plcmon does not know the element " + core + "action"},
		{bum(`<variable/>`), "does not know the element variable"},
		{bum(`<~event ~label="e"><~guard ~label="g" ~predicate="1 = ?"/></~event>`), "p.zip/M.bum:2: e/g:1:5: "},
		{bum(`<~invariant ~label="i"/>`), "M.bum:2: i: this invariant has no predicate"},
		{bum(`<~event ~label="e" ~convergence="3"/>`), `convergence is "3"`},
		{bum(`<~event ~label="e" ~extended="yes"/>`), `extended is "yes"`},
		{bum(`<~variable ~identifier="a+b"/>`), `"a+b" cannot be the name of a variable`},
		{bum(`<~refinesMachine ~target="A"/><~refinesMachine ~target="B"/>`), "only one other"},
		{bum(`<~refinesMachine ~target="M"/>`), "itself"},
		{bum(`<~seesContext ~target="Lost"/>`), "Lost"},
		{strings.Replace(bum(""), "5", "4", 1), "only version 5"},
		{"machine M end", "belongs in a .eventb file"},
		{`<!DOCTYPE a [<!ENTITY b "c">]>` + bum("&b;"), "not valid XML"},
		{bum(strings.Repeat("<a>", 1000)), "levels deep"},
		{strings.Repeat(" ", 17<<20), "larger than the limit"},
	} {
		save(t, map[string]string{"M.bum": c.content})
		if _, err := Load("p.zip", ""); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80s: got %v, want %s", c.content, err, c.want)
		}
	}
}
