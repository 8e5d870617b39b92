package edtl_test

import (
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

const declarations = `
VAR a, b, c, low, high, count, release, req, _y, Füllstand, 温度, DB1.Start, bits[3], "Channel 0", "say ""hi""", flags.2 : BOOL;
    n, m : INT; w : WORD; x : REAL; t : TIME; s : STRING; END_VAR
VAR CONSTANT wait : TIME := T#1s; five : REAL := 5; mask : BYTE := 1; ten : REAL := 5 + 5; END_VAR
ABBR idle NOT a AND NOT b END_ABBR
MACROS left(a) FE a END_MACROS
MACROS both(p, q) left(p) AND _q END_MACROS
MACROS ready(word) word.1 END_MACROS
`

func parse(t *testing.T, name, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// tree writes a formula with every operator before its operands, so that no precedence is left to assume.
func tree(n *formula.Node) string {
	if len(n.Args) == 0 || n.Op == formula.Bit || n.Op == formula.PassedScans {
		return n.String()
	}
	parts := []string{n.Op.String()}
	for _, arg := range n.Args {
		parts = append(parts, tree(arg))
	}
	return "[" + strings.Join(parts, " ") + "]"
}

func TestSpellings(t *testing.T) {
	for want, spellings := range map[string][]string{
		"[NOT a]":   {"NOT a", "not A", "!a", "¬a", "NOT (* c *) /* c */ // c\n a"},
		"[AND a b]": {"a AND b", "a&&b", "a ∧ b", "((a) and (b))"},
		"[OR a b]":  {"a OR b", "a||b", "a∨b"},
		"[XOR a b]": {"a xor b"},
		"[-> a b]":  {"a->b", "a → b"},
		"[= n m]":   {"n = m", "n==m"},
		"[<> n m]":  {"n<>m", "n != m", "n ≠ m"},
		"[<= n m]":  {"n<=m", "n ≤ m"},
		"[>= n m]":  {"n>=m", "n ≥ m"},
		"[RE a]":    {"/a", "RE a", "re(a)"},
		"[FE a]":    {`\a`, "FE a", "left(a)"},
		"[HIGH a]":  {"~a", "HIGH a", "high(a)"},
		"[LOW a]":   {"_ a", "_(a)", "_a", "LOW a"},
		"TRUE":      {"TRUE", "true"},

		"[changes s]":      {"changes(s)"},
		"[increases t]":    {"INCREASES(t)"},
		"[decreases x]":    {"decreases(x)"},
		"[PREV [RE a]]":    {"prev(/a)"},
		"[passed T#1s]":    {"passed(1s)", "TAU(T#1s)", "passed(1000ms)", "passed(time#1S)", "passed(wait)"},
		"[passed T#10ms]":  {"passed(0.01s)"},
		"[passed T#1m30s]": {"passed(T#1m30s)", "passed(t#1m_30s)", "passed(1.5m)"},
		"passed(3 scans)":  {"passed(3 scans)", "passed(3 SCAN)"},
		"[TON a T#1h]":     {"TON(a, 1h)"},

		"[> [COUNT a] [COUNT count b]]": {"COUNT(a) > count(count, b)"},
		"[= n 255]":                     {"n = 255", "n = 16#FF", "n = 0xff", "n = 2#1111_1111", "n = 8#377", "n = INT#255"},
		"[= x 1500.0]":                  {"x = 1.5e3", "x = 15E+2", "x = REAL#1500"},
		"[= n [- 16#FFFFFFFFFFFFFFFB]]": {"n = -INT#-5"},
		"[= [- 30 1] [MOD n 2]]":        {"0x1E-1 = n MOD 2", "16#1E-1 = n % 2"},
		"[= s 'it''s']":                 {"s = 'it''s'"},
		"[= [ABS n] [MIN [MIN n m] 1]]": {"ABS(n) = MIN(n, m, 1)"},
		"[= [~ w] [~ BYTE#1]]":          {"~w = ~mask"},
		"[= 5.0 [* [+ 5 5] 1.0]]":       {"five = ten"},
		"(w).3":                         {"w.3", "(w).3", `"w".3`},
		"(w).1":                         {"ready(w)"},

		// Ranks.
		"[-> [OR a [XOR b [AND c [NOT a]]]] [-> b c]]":     {"a OR b XOR c AND NOT a -> b -> c"},
		"[AND [= [< n m] a] b]":                            {"n < m = a AND b"},
		"[= [| n [^ m [& n [<< m [+ n [* m [- n]]]]]]] 0]": {"n | m ^ n & m << n + m * -n = 0"},
		"[> [- [- n m] [/ [/ n m] 2]] [>> n 1]]":           {"n - m - n / m / 2 > n >> 1"},
		"[= [NOT a] b]":                                    {"NOT a = b"},
		"[AND [RE a] [FE [LOW b]]]":                        {`/a && \_b`},

		// Names.
		"[OR [AND \"low\" \"high\"] release]": {"low AND HIGH OR release"},
		"[LOW \"low\"]":                       {"LOW low", "_low"},
		"[OR \"req\" \"_y\"]":                 {"req OR _y"},
		"[OR Füllstand 温度]":                   {"FÜLLSTAND OR 温度", "Fu\u0308llstand OR 温度"},
		"[OR DB1.Start bits[3]]":              {"db1.start OR bits[3]"},
		`[OR "Channel 0" "say ""hi"""]`:       {`"channel 0" OR "say ""hi"""`},
		`"flags.2"`:                           {"flags.2"},

		// A macro is a formula, not text.
		"[NOT [AND [NOT a] [NOT b]]]": {"NOT idle"},
		"[AND [FE [OR b c]] [LOW a]]": {"both(b OR c, a)"},
	} {
		for _, text := range spellings {
			t.Run(text, func(t *testing.T) {
				spec := parse(t, "f.edtl", "REQ R TRIGGER := "+text+"; END_REQ"+declarations)
				if got := tree(spec.Requirements[0].Trigger.Node); got != want {
					t.Errorf("got %s, want %s", got, want)
				}
				checkRoundTrip(t, spec)
			})
		}
	}
}

func TestInference(t *testing.T) {
	for text, want := range map[string]string{
		"a AND /A AND ~b AND _c":  "a BOOL, b BOOL, c BOOL",
		"a = b OR changes(c)":     "a BOOL, b BOOL, c BOOL",
		"x > 5 AND increases(y)":  "x LREAL, y LREAL",
		"x = y AND y = z + 1":     "x LREAL, y LREAL, z LREAL",
		"w & 4 = 0 AND ~v > 0":    "w LINT, v LINT",
		"w > 2 AND w.3":           "w LINT",
		"n MOD 2 = k":             "n LINT, k LREAL",
		"s = r AND r <> 'idle'":   "s STRING, r STRING",
		"passed(t) OR u > 1s":     "t TIME, u TIME",
		"passed(n * 1ms)":         "n LREAL",
		"TON(a, 2 * t)":           "a BOOL, t TIME",
		"passed(n scans)":         "n LINT",
		"COUNT(a, b) < limit":     "a BOOL, b BOOL, limit LREAL",
		"PREV(x) - x > 1":         "x LREAL",
		"low - 1 > high OR LOW a": "low LREAL, high LREAL, a BOOL",
	} {
		t.Run(text, func(t *testing.T) {
			spec := parse(t, "f.edtl", "REQ R TRIGGER := "+text+"; END_REQ")
			var got []string
			for _, signal := range spec.Signals {
				got = append(got, signal.Name+" "+signal.Type)
			}
			if strings.Join(got, ", ") != want {
				t.Errorf("got %q, want %s", got, want)
			}
			checkRoundTrip(t, spec)
		})
	}
}
