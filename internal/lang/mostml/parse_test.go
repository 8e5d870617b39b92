package mostml_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/mostml/mostmltest"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

const press = `[1.1] when the press is in state open and it receives Go signal, then it will be in state closing.
[1.2] when the press is in state closing and its force is equal to 30 kN, then it will be in state open.
[2.1] when the press is in mode setup and it receives Key signal, then it is in mode run.
[3.1] The force should be initialised to 0 kN.
[3.2] The force should be greater or equal to 0 and less or equal to 30 kN.
[3.3] when the press is in state closing, then its force is equal to force added by 10.
[3.4] when the force is greater than 20 kN, then its force is equal to 0 kN.
[4.1] The lamp should be initialised to FALSE.
`

func TestFaults(t *testing.T) {
	for _, c := range []struct{ name, added, want string }{
		{"NC1 state", "[9] when it is in state Open, then it will be in state closing.", `9:25: [9] the name of a state starts with a small letter; write "open"`},
		{"NC1 mode", "[9] when it is in mode run and it receives Key signal, then it is in mode Setup.", `9:75: [9] the name of a mode starts with a small letter`},
		{"NC2", "[9] when it receives halt signal, then it will be in state open.", `9:22: [9] the name of a signal starts with a capital letter; write "Halt"`},
		{"CC1", "[9] The lamp should be initialised to TRUE.", `9:9: [9] "lamp" is already initialised by [4.1] on line 8`},
		{"CC2", "[9] when it is in mode run, then its stroke is equal to 5.", `9:38: [9] "stroke" is set here, but never initialised`},
		{"CC3", "[9] The stroke should be initialised to 0 mm.", `9:1: [9] the integer "stroke" has no range`},
		{"CC4", "[1.1] The press should be quiet.", `9:1: [1.1] this id is already used on line 1`},
		{"CC5", "[9] when it receives Go signal and it is in state open, then it will be in state closing.", `9:1: [9] this repeats [1.1] on line 1`},
		{"CC6", "[9] when it is in state open and it receives Go signal, then it will be in state open.", `9:1: [9] this has the same conditions as [1.1]`},
		{"CC7", "[9] when its force1 is equal to 5, then it will be in state open.", `9:14: [9] "force1" is not an attribute of the model; did you mean "force"?`},
		{"division by zero", "[9] when it is in mode run, then its force is equal to force divided by 0.", `9:73: [9] this divides by zero`},
		{"type of a value", "[9] when it is in mode run, then its lamp is equal to 1.", `9:55: [9] "lamp" is a Boolean, and "1" is not`},
		{"type of an operand", "[9] when it is in mode run, then its force is equal to force added by lamp.", `9:71: [9] "lamp" is a Boolean, but "force" is an integer`},
		{"overlapping modes", "[9] when it is in mode setup and its force is less than 1, then it is in mode idle.", `can apply in the same step as [2.1]`},
		{"unknown state", "[9] when it is in state closng, then its lamp is equal to TRUE.", `unknown state "closng"; did you mean "closing"?`},
		{"order of Booleans", "[9] when its lamp is less than TRUE, then it will be in state open.", "has no order"},
		{"slip in when", "[9] wen it is in state open, then its lamp is equal to TRUE.", "looks like a rule"},
		{"slip in a declaration", "[9] The horn should be initalised to TRUE.", "looks like a declaration"},
		{"slip in a setting", "[9] A signal should act in same scan.", "looks like"},
		{"no id after prose", "[9] Be quiet.\nwhen it is in state open, then its lamp is equal to TRUE.", "10:1: [9] this looks like a rule"},
		{"bad id", "[R9] Be quiet.", "is not an id"},
		{"missing and", "[9] when it is in state open it receives Go signal, then its lamp is equal to TRUE.", `"state" has no place`},
		{"negated signal", "[9] when it never receives Go signal, then its lamp is equal to TRUE.", `"never" has no place`},
		{"contraction", "[9] when it isn't in state open, then its lamp is equal to TRUE.", "has no place"},
		{"parentheses", "[9] when (it is in state open, then its lamp is equal to TRUE.", "has no place"},
		{"two effects", "[9] when it is in mode run, then its lamp is equal to TRUE and it is in state open.", "one effect"},
		{"fraction", "[9] when its force is less than 1.5 kN, then its lamp is equal to TRUE.", "not a whole number"},
		{"spaced thousands", "[9] when its force is less than 1 000, then its lamp is equal to TRUE.", `unexpected "000"`},
		{"symbol for arithmetic", "[9] when it is in mode run, then its force is equal to 5 +1.", `unexpected "+1"`},
		{"huge", "[9] when its force is less than 99999999999, then its lamp is equal to TRUE.", "32 bits"},
		{"half a range", "[9] The force should be less than 5.", "needs both ends"},
		{"start out of range", "[8] The gap should be initialised to 0. [9] The gap should be greater than 0 and less than 5.", "starts at 0"},
		{"mixed logics", "[9] when globally it is in mode run, then all next it is in state open.", "mixes CTL and LTL"},
		{"signal in a property", "[9] when globally it receives Go signal, then next it is in state open.", "cannot speak of a signal"},
		{"missing number", "[9] The states should be numbered open = 1.", `no number for "closing"`},
		{"number of no signal", "[9] The signals should be numbered Go = 0, Key = 1.", `0 already stands for "none"`},
		{"digit first", "[9] when it is in mode run, then it will be in state 2nd.", "is not a name"},
		{"long name", "[9] when it is in mode run, then it will be in state " + strings.Repeat("ä", 201) + ".", "is not a name"},
		{"open quotes", "[9] when its lamp is equal to \"on\n, then its lamp is equal to TRUE. // \"", `"\"on" is not a constant`},
		{"leaving a state", "[9] when it exits state open, then its lamp is equal to TRUE.", `cannot have "exits" before its state; write "is in state open" or "is not in state open"`},
		{"out of a mode", "[9] when it is out of the mode run, then its lamp is equal to TRUE.", `cannot have "of" before its mode`},
		{"earlier value", "[9] when its previous force is equal to 0, then its lamp is equal to TRUE.", `"previous" has no place`},
		{"if without then", "[9] If it is in state open, its lamp is equal to TRUE.", "looks like a rule"},
		{"effect first", "[9] It will be in state open after Stop.", "looks like a rule"},
		{"word for a constant", "[8] The horn should be initialised to OFF. [9] when it is in mode run, then its horn is equal to TRUE.", `"horn" cannot start as "OFF"`},
		{"attribute as counter", "[9] The steps should be counted by lamp.", "counts the steps"},
		{"only half a range", "[8] The gap should be initialised to 0. [9] The gap should be less than 5.", "needs both ends"},
		{"open comment", "/* to do", "not closed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, faults := mostml.Parse("p", press+c.added)
			if len(faults) != 1 || !strings.Contains(fmt.Sprintf("%s: %s", faults[0].Pos, faults[0].Message), c.want) {
				t.Errorf("got %v, want one fault with %q", faults, c.want)
			}
		})
	}
}

func TestAllFaultsAtOnce(t *testing.T) {
	text := strings.NewReplacer("Go signal", "go signal", "then it is in mode", "it is in mode", "added by 10", "divided by 0").Replace(press)
	_, err := edtl.Parse("press.mostml", text)
	for _, want := range []string{"press.mostml:1:55: [1.1]", "press.mostml:3:7: [2.1]", "press.mostml:6:87: [3.3]"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in %v", want, err)
		}
	}
}

func TestWordings(t *testing.T) {
	for wording, want := range map[string]string{
		"the press is mode run":                                                  "[[mode = run]]",
		"it is not in state open":                                                "[[state <> open]]",
		"it is not equal to state open":                                          "[[state <> open]]",
		"its state is not equal to open":                                         "[[state <> open]]",
		"force is less or equal to 5 m/s2":                                       "[[force <= 5]]",
		"the press force is greater than or equal to -5°C":                       "[[force >= -5]]",
		"its FORCE is not less than 5 %":                                         "[[force >= 5]]",
		"its lamp is not TRUE":                                                   "[[lamp <> TRUE]]",
		"it receives the Go signal // why\n":                                     "[[signal = Go]]",
		"it is in mode run or it is in state open and\n  it receives Key signal": "[[mode = run] [state = open signal = Key]]",
	} {
		m := mostmltest.Parse(t, press+"[9] When "+wording+", then its lamp is equal to TRUE")
		if got := fmt.Sprint(m.Rules[len(m.Rules)-1].Guard); got != want {
			t.Errorf("%q reads as %s, want %s", wording, got, want)
		}
	}
}

func TestRanges(t *testing.T) {
	for _, wording := range []string{
		"The gap should be greater or equal to -1 less or equal to 8 mm",
		"The gap of the tool should be less than 9 mm and greater than -2 mm at all times",
	} {
		m := mostmltest.Parse(t, press+"[8] The gap should be initialized to 0 mm. [9] "+wording+".")
		if gap := m.Variables[len(m.Variables)-1]; gap.Min != -1 || gap.Max != 8 {
			t.Errorf("%q reads as %d to %d", wording, gap.Min, gap.Max)
		}
	}
}

func TestInformal(t *testing.T) {
	m := mostmltest.Parse(t, press+"[8] The operator's effort should be less than in [1.1], see 3.5. [9] When in doubt, stop."+
		"[10] The noise should be less than 70 dB. [11] If the power fails, it should reach a safe state.")
	if len(m.Informal) != 4 || m.Informal[1].Text != "When in doubt, stop." {
		t.Errorf("got %+v", m.Informal)
	}
}

func TestStep(t *testing.T) {
	m := mostmltest.Parse(t, press+`[5] when it receives Go signal, then it will be in state stuck.
[6] when its force is equal to 30, then its lamp is equal to TRUE.`)
	values := m.Initial()
	var got []string
	for _, signal := range []string{"Go", "Key", "Key", "Key", "Go"} {
		values, _ = m.Step(values, int64(slices.Index(m.Signal.Names, signal)))
		got = append(got, fmt.Sprintf("%s %s %d %d", m.State.Format(values[0]), m.Mode.Format(values[1]), values[2], values[3]))
	}
	// 1.1 and 1.2 win over 5, 3.4 wins over 3.3, and 6 reads the force that 3.4 replaces.
	if want := []string{"closing setup 0 0", "closing run 10 0", "closing run 20 0", "closing run 30 0", "open run 0 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNotes(t *testing.T) {
	m := mostmltest.Parse(t, press+`[5] when all globally it is in mode run, then all next it is in mode run.
[6] when all globally it is in mode run, then exist future it is in state open.
[7] The press should be quiet.`)
	var got []string
	for _, note := range m.Notes() {
		got = append(got, note.ID+" "+note.Code)
	}
	if want := []string{"1.1 every-scan", "1.2 may-wait", "6 analyze-only", "7 informal"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAModelWithoutSignalsCannotWaitForOne(t *testing.T) {
	_, faults := mostml.Parse("p", "[1] when it is in state a, then it enters state b. [2] A scan without a signal should change nothing.")
	if len(faults) != 1 || !strings.HasPrefix(faults[0].Message, "[2] the model has no signals") {
		t.Errorf("got %v", faults)
	}
}

func TestWarnings(t *testing.T) {
	for added, want := range map[string]string{
		"": "",
		"[9] when it receives Go signal, then it will be in state stuck.":                                   "",
		"[9] when it receives Go signal and it receives Key signal, then its lamp is equal to TRUE.":        "[9] can never apply, since no values",
		"[9] when its force is greater than 30, then its lamp is equal to TRUE.":                            "[9] can never apply, since no values",
		"[9] when its force is greater than 30 or it is in mode run, then its lamp is equal to TRUE.":       "",
		"[9] when it is in state closing and its force is greater than 29, then it will be in state stuck.": "[9] can never apply, since [1.2] on line 2 then applies too, and the first",
		"[9] when it is in state closing and its force is greater than 28, then it will be in state stuck.": "",
		"[9] when its force is less than 21, then its force is equal to 1.":                                 "[3.3] can never apply, since [9] on line 9 or another rule then applies too, and an attribute's last",
		"[9] when its force is less than 20, then its force is equal to 1.":                                 "",
		"[9] when it is in mode run, then its force is equal to 31.":                                        "[9] makes force 31, outside the range 0 to 30",
		"[9] when all globally its force is less than 0, then exist future it is in state open.":            "[9] says nothing",
	} {
		got := mostmltest.Parse(t, press+added).Warnings()
		if want == "" && len(got) > 0 || want != "" && (len(got) != 1 || !strings.HasPrefix(got[0].Message, want)) {
			t.Errorf("%s: got %+v, want %q", added, got, want)
		}
	}
}

// FuzzParse holds that every fault is found in the model's own terms, so that what is lowered always loads.
func FuzzParse(f *testing.F) {
	f.Add(press + `[5] The recipe should be initialised to "it's". [6] when the recipe is not equal to 'b', then the recipe is equal to "c".`)
	for seed := range uint64(4) {
		f.Add(mostmltest.Random(rand.New(rand.NewPCG(seed, 1)), seed == 0))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, faults := mostml.Parse("f.mostml", textfile.Tidy(text))
		if (m == nil) == (len(faults) == 0) {
			t.Fatalf("got %v and %v", m, faults)
		}
		if _, err := edtl.Parse("f.mostml", text); m != nil && err != nil {
			t.Fatal(err)
		}
	})
}
