package ears_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

var forms = flag.Uint64("forms", 100, "how many random sentences to compare with the manual")

// form is a sentence about the signals a, b, c, w, r and m. Its times are in scans, and 0 if it lacks them.
type form struct {
	trigger              string // one of triggers
	while, negated, both bool
	timeout, every       int
	least, most, lasting int
	spell                func(scans int) string
}

func anyForm(r *rand.Rand) form {
	triggers := []string{"when start is pressed", "when a", "upon Q", "time-out", "time-out", "while", "every"}
	f := form{trigger: triggers[r.IntN(len(triggers))], while: r.IntN(3) == 0, both: r.IntN(3) == 0}
	style := []string{"%d0 ms", "%d scans", "limit%d", "limit %d"}[r.IntN(4)]
	f.spell = func(scans int) string { return fmt.Sprintf(style, scans) }
	if r.IntN(3) > 0 {
		f.most = 2 + r.IntN(3)
		f.least = r.IntN(2) * (1 + r.IntN(f.most))
	}
	f.lasting = r.IntN(2) * (1 + r.IntN(4))
	switch f.trigger {
	case "time-out":
		f.timeout = 1 + r.IntN(4)
	case "while":
		f.while = true
	case "every":
		f.every, f.least, f.most = 1+r.IntN(4), 0, 0
	}
	if f.trigger != "while" && f.most > max(f.least, 1) && r.IntN(3) == 0 {
		f.negated, f.lasting = true, 0
	}
	return f
}

func (f form) String() string {
	text := "Q: when b, the robot shall ask.\n"
	for n := 1; n <= 4; n++ { // a constant, and a time that depends on a signal
		text += fmt.Sprintf("VAR CONSTANT limit%d : TIME := T#%[1]d0ms; END_VAR \"limit %[1]d\" means p * T#%[1]d0ms.\n", n)
	}
	add := func(wanted bool, words string) {
		if wanted {
			text += words
		}
	}
	text += "S: "
	add(f.timeout > 0, "if no c within "+f.spell(f.timeout)+" upon Q, ")
	add(f.every > 0, "every "+f.spell(f.every)+", ")
	add(strings.Contains(f.trigger, " "), f.trigger+", ")
	add(f.while, "while w, ")
	add(!f.negated, "the cell shall r")
	add(!f.negated && f.both, " and m")
	add(f.negated, "the cell shall not r")
	add(f.negated && f.both, " or m")
	add(f.most > 0 && f.least == 0, " within "+f.spell(f.most))
	add(f.least > 0 && f.least < f.most, " within ["+f.spell(f.least)+", "+f.spell(f.most)+"]")
	add(f.least > 0 && f.least == f.most, " after "+f.spell(f.most))
	add(f.lasting > 0, " for "+f.spell(f.lasting))
	return text + "."
}

// stretch is scans that were all seen.
type stretch map[string]string

func (s stretch) on(name string, i int) bool { return i >= 0 && i < len(s[name]) && s[name][i] == '1' }

func (s stretch) rises(name string, i int) bool { return i > 0 && s.on(name, i) && !s.on(name, i-1) }

// judge says what docs/sentences.md does, scan by scan. It calls fail for each part and scan that breaks it.
func (f form) judge(s stretch, r string, fail func(part string, scan int)) {
	inState := func(i int) bool { return !f.while || s.on("w", i) }
	for t := range len(s[r]) {
		demanded := func(i int) bool { return f.applies(s, t, i) }
		first := t
		for first < len(s[r]) && !s.on(r, first) {
			first++
		}
		check := func(part string, from, to int, broken func(i int) bool) {
			for i := from; i <= to; i++ {
				if demanded(i) && broken(i) {
					fail(part, i)
				}
			}
		}
		isOff := func(i int) bool { return !s.on(r, i) }
		switch {
		case f.every > 0:
			if !f.while || s.on("w", t-1) {
				check("", t+f.every, t+f.every, func(i int) bool { return first > i })
			}
			if s.rises(r, t) {
				check(".for", t, t+f.lasting-1, isOff)
			}
			continue
		case f.trigger == "while" && f.lasting == 0:
			check("", t+f.most+1, len(s[r]), isOff)
		}
		switch {
		case !f.isTriggered(s, t) || !inState(t):
			continue
		case f.negated:
			check("", t+max(f.least, 1), t+f.most-1, func(i int) bool { return s.on(r, i) })
			continue
		case f.trigger != "while" || f.lasting > 0:
			check("", t+f.most+1, t+f.most+1, func(i int) bool { return first > i })
		}
		for i := t; i < t+f.least; i++ { // A response may itself end the state.
			if s.rises(r, i) && (demanded(i) || i > t && demanded(i-1) && !inState(i) && (f.timeout == 0 || i > t+1 || !s.on("c", i))) {
				fail(".early", i)
			}
		}
		check(".for", first, first+f.lasting-1, isOff)
	}
}

// applies reports whether what began at t is still demanded at i.
func (f form) applies(s stretch, t, i int) bool {
	for k := t - f.timeout; f.timeout > 0 && k <= min(i, t+1); k++ {
		if s.on("c", k) {
			return false
		}
	}
	for k := t; f.while && k <= i; k++ {
		if !s.on("w", k) {
			return false
		}
	}
	return i < len(s["r"])
}

func (f form) isTriggered(s stretch, t int) bool {
	switch f.trigger {
	case "when start is pressed":
		return s.rises("a", t)
	case "when a":
		isNew := t > 0 && (!s.on("a", t-1) || f.while && !s.on("w", t-1))
		return s.on("a", t) && (isNew || f.negated || f.least == 0 && f.lasting == 0)
	case "while":
		return s.rises("w", t)
	}
	return s.rises("b", t-f.timeout)
}

// wave returns scans that are on for about so many in ten.
func wave(r *rand.Rand, scans, share int) string {
	var b []byte
	for len(b) < scans {
		value := byte('0')
		if r.IntN(10) < share {
			value = '1'
		}
		for range 1 + r.IntN(3) {
			b = append(b, value)
		}
	}
	return string(b[:scans])
}

// Each trace is many short stretches with a blind scan between them. Each part must first fail where the manual says, in each stretch.
func TestFormsMeanWhatTheManualSays(t *testing.T) {
	t.Parallel()
	const stretches, scans = 12, 13
	failures := map[string]int{}
	for seed := range *forms {
		r := rand.New(rand.NewPCG(seed, 21))
		f, lines, want := anyForm(r), map[string]string{}, map[string]int{}
		note := func(all map[string]int, id string, scan int) {
			key := fmt.Sprint(id, " in stretch ", scan/(scans+1))
			if earlier, found := all[key]; !found || scan < earlier {
				all[key] = scan
			}
		}
		for n := range stretches {
			s := stretch{"p": strings.Repeat("1", scans)}
			for i, name := range strings.Fields("a b c w r m") {
				s[name] = wave(r, scans, []int{3, 4, 1, 8, 3, 5}[i])
			}
			for name, values := range s {
				lines[name] += values + "?"
			}
			responses := map[string]string{"r": "S"}
			if f.both {
				responses = map[string]string{"r": "S.r", "m": "S.m"}
			}
			for response, id := range responses {
				f.judge(s, response, func(part string, scan int) {
					note(want, id+part, n*(scans+1)+scan)
					failures[f.trigger+part]++
				})
			}
		}
		trace, got := "", map[string]int{}
		for name, values := range lines {
			trace += name + "=" + values + " "
		}
		for v := range strings.FieldsSeq(violations(t, f.String(), trace, 0)) {
			id, at, _ := strings.Cut(v, "@")
			scan, _ := strconv.Atoi(at)
			note(got, id, scan)
		}
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: %s\non %s\n got %v\nwant %v", seed, f, trace, got, want)
		}
	}
	if len(failures) < 17 {
		t.Errorf("some part of some form never failed: %v", failures)
	}
}
