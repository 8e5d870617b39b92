package deadlocks

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/authoring/process/processtest"
)

func summary(ctx context.Context, t *testing.T, sentences string, maxStates int) (short, messages string) {
	t.Helper()
	spec, err := edtl.Parse("test.ears", processtest.Declarations+sentences)
	if err != nil {
		t.Fatal(err)
	}
	findings, undecided := Analyze(ctx, process.New(spec), maxStates)
	var parts []string
	for _, f := range append(findings, Overruns(process.Sentences(spec))...) {
		parts, messages = append(parts, fmt.Sprint(f.Kind, f.Requirements)), messages+f.Message
	}
	for _, u := range undecided {
		parts, messages = append(parts, fmt.Sprint("undecided", u.Requirements)), messages+u.Reason
	}
	return strings.Join(parts, " "), messages
}

const period = "P: every 5 s, the cell shall r0. "

func TestFindings(t *testing.T) {
	const overrun = "deadlock[P S] conflict[P S]"
	for _, c := range []struct{ sentences, want, words string }{
		{period + "S: if c0 upon P, the cell shall r1 within [6, 9] s.", overrun, `at 5s of this run the cell has no step left: the 5s period of P ends, but S does not allow "r1" before 6s; shorten`},
		{period + "S: if c0 upon P, the cell shall r1 within [5, 9] s.", "", ""},
		{period + "S: if c0 upon P, the cell shall r1 within [2, 4] s.", "", ""},
		{period + "S: if c0 upon P, the robot shall r1 within [6, 9] s.", "", ""},
		{period + "S: upon P, the cell shall r1 after 6 s.", overrun, ""},
		{period + "S: upon P, the cell shall r1 for 6 s.", "deadlock[P S]", `"end of r1"`},
		{period + "S: if no c0 within 10 minutes upon P, the cell shall r1 within [6, 9] s.", "", ""},
		{period + "Q: upon P, the cell shall r1 within [3, 4] s. S: upon Q, cell shall r2 within [3, 4] s.", "deadlock[P Q S] conflict[P Q S]", "before 6s; shorten"},
		{period + "Q: upon P, the cell shall r1 within [1, 4] s. S: upon Q, cell shall r2 within [2, 3] s.", "deadlock[P Q S]", "it would fit if Q responded sooner"},
		{period + "Q: upon P, the cell shall r1 within [6, 7] s. S: upon Q, the cell shall r2.", "deadlock[P Q] conflict[P Q]", ""},
		{period + "Q: upon P, the cell shall r1 within [4, 5] s. S: upon P, the cell shall r2 within [4, 5] s.", "", ""},
		{"S: every 1 s, the cell shall r0 within [2, 3] s.", "deadlock[S] conflict[S]", "its own period"},
		{"P: every 5 s when c0, the cell shall r0. S: upon P, the cell shall r1 within [6, 9] s.", overrun, ""},

		// Neither a busy neighbour nor the environment hides a deadlock.
		{period + "S: upon P, the cell shall r1 within [6, 9] s. T: upon P, the robot shall r2. U: when c0, the robot shall r3.", overrun, ""},
		{period + "S: upon P, the cell shall r1 within [6, 9] s. A: upon A, the robot shall r2.", "deadlock[P S] zero-time-cycle[A] conflict[P S]", ""},
		// A mode that is never reached keeps the processes from the deadlock.
		{period + "S: upon P, while m1, the cell shall r1 for 6 s. M: when c1, while m0, the cell shall enter m2. N: when c0, while m2, the cell shall enter m1.", "deadlock[P S]", ""},
		{period + "S: upon P, while m1, the cell shall r1 for 6 s. M: when c0, while m1, the cell shall enter m1. N: when c1, the cell shall r2, and return in m0.", "", ""},

		{"C: upon A, x shall r2 within [1, 2] s. A: upon B, x shall r0. B: upon A, y shall r1 within 1 s.", "zero-time-cycle[A B]", "A and B trigger each other"},
		{"A: upon B, x shall r0. B: upon A, y shall r1 within [1, 2] s.", "", ""},
		{"A: upon B, x shall r0. B: every 1 s upon A, y shall r1.", "", ""},
		{"A: when c0 upon A, x shall r0. B: when c1 upon A, x shall r1.", "zero-time-cycle[A]", "A triggers itself"},
		{"A: upon A, x shall enter m0, and return in m1.", "zero-time-cycle[A]", ""},
		{"A: upon A, x shall r0 for 1 s.", "", ""},
		{"A: upon A, x shall r0. B: upon B, x shall r1. C: upon A, y shall r2. D: upon B, y shall r3.", "zero-time-cycle[A] zero-time-cycle[B]", ""},
		{"A: when entering m0, x shall enter m1. B: when entering m1, x shall enter m0.", "zero-time-cycle[A B]", ""},
		{"A: while m0 and c0, x shall enter m1. B: while m1 and not c0, x shall enter m0.", "", ""},
		{"A: when entering m0, while c0, x shall enter m1. B: when entering m1, while not c0, x shall enter m0.", "", ""},
		{"A: when c0, x shall enter m1. B: when entering m1, x shall r0. C: when c1, x shall r1 within 1 s.", "", ""},
	} {
		if got, messages := summary(t.Context(), t, c.sentences, 0); got != c.want || !strings.Contains(messages, c.words) {
			t.Errorf("%s: got %q, want %q with %q: %s", c.sentences, got, c.want, c.words, messages)
		}
	}
}

func TestLargeFilesNeedFewStates(t *testing.T) {
	const tight = period + "S: upon P, the cell shall r1 within [2, 4] s. "
	many := func(format string) (text string) {
		for i := range 200 {
			text += fmt.Sprintf(format, i)
		}
		return text
	}
	for _, sentences := range []string{
		tight + many("B%d: upon P, the cell shall r2.\n"),
		tight + many("B%d: when c0, the cell shall r2 within [1, 2] s.\n"),
		tight + many("B%d: if no c0 within 1 hour upon P, robot%[1]d shall r2.\n"),
		many("B%d: every 1%[1]d ms, the cell shall r2.\n"),
	} {
		if got, messages := summary(t.Context(), t, sentences, 1000); got != "" {
			t.Errorf("%.200s: got %.200s: %s", sentences, got, messages)
		}
	}
}

func TestRingsNeedNoSearch(t *testing.T) {
	const rings = "A: upon C, x shall r0. B: upon A, x shall r1. C: upon B, y shall r2. D: upon D, y shall r3."
	if got, why := summary(t.Context(), t, rings, 1); got != "zero-time-cycle[A B C] zero-time-cycle[D]" {
		t.Errorf("got %s: %s", got, why)
	}
}

func TestSearchEndsWhenEachLoopIsFound(t *testing.T) {
	sentences := "A: upon B, x shall r0. B: upon A, x shall r1. "
	for i := range 20 {
		sentences += fmt.Sprintf("F%d: upon A, y%[1]d shall r2.\n", i)
	}
	s := newSearch(processtest.Model(t, processtest.Declarations+sentences).Groups[0], nil)
	if err := s.run(t.Context(), 10*nearStates); err != nil || len(s.loops) != 1 {
		t.Errorf("got %d loops, and %v", len(s.loops), err)
	}
}

func TestRingEndsWithItsOutput(t *testing.T) {
	text := processtest.Model(t, processtest.Declarations+"A: upon A, x shall enter m0, and return in m1.").Text()
	if want := "(enter_m0, ▷m0).(!m0, ▷m1).X"; !strings.Contains(text, want) {
		t.Errorf("got %s, want %s in it", text, want)
	}
}

func TestDeadlockAmongManyWindows(t *testing.T) {
	for count, want := range map[int]string{20: "deadlock[P S] conflict[P S]", 70: "conflict[P S] undecided[P S B0 "} {
		sentences := period + "S: if c0 upon P, the cell shall r1 within [6, 9] s. "
		for i := range count {
			sentences += fmt.Sprintf("B%d: upon P, the cell shall r2 within %d ms.\n", i, 100+10*i)
		}
		if got, messages := summary(t.Context(), t, sentences, 0); !strings.HasPrefix(got, want) {
			t.Errorf("%d windows: got %s, want %s: %s", count, got, want, messages)
		}
	}
}

func TestLimitsLeaveItUndecided(t *testing.T) {
	const sentences = period + "Q: upon P, the cell shall r1. S: upon Q, the cell shall r2 for 6 s."
	if got, why := summary(t.Context(), t, sentences, 1); got != "undecided[P Q S]" || !strings.Contains(why, "--max-states") {
		t.Errorf("got %s: %s", got, why)
	}
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("time is up"))
	if got, why := summary(ctx, t, sentences, 0); got != "undecided[P Q S]" || !strings.Contains(why, "time is up") {
		t.Errorf("got %s: %s", got, why)
	}
	if got, _ := summary(t.Context(), t, "VAR_INPUT wait : TIME; END_VAR\n"+period+"S: upon P, the cell shall r1 after wait.", 0); got != "undecided[S]" {
		t.Errorf("got %s for a time that is a signal", got)
	}
}
