package modbus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/traces"
)

func signalsAt(t *testing.T, addresses ...string) []Signal {
	t.Helper()
	var signals []Signal
	for i, text := range addresses {
		address, err := ParseAddress(text)
		if err != nil {
			t.Fatal(err)
		}
		signals = append(signals, Signal{fmt.Sprint("s", i), address})
	}
	return signals
}

func TestPlan(t *testing.T) {
	var many []string
	for i := range 4001 {
		many = append(many, fmt.Sprint("coil:", i))
	}
	for want, addresses := range map[string][]string{
		"discrete:0+1 coil:0+1":                  {"coil:0", "discrete:0"},
		"coil:4+3":                               {"coil:6", "coil:4", "coil:5", "coil:5"},
		"coil:0+1 coil:2+1":                      {"coil:0", "coil:2"},
		"coil:0+1 coil:65534+2":                  {"coil:65535", "coil:0", "coil:65534"},
		"coil:17+1":                              {"Coil: 00017"},
		"coil:0+2000 coil:2000+2000 coil:4000+1": many,
	} {
		var got []string
		covered := 0
		for _, b := range plan(signalsAt(t, addresses...)) {
			got = append(got, fmt.Sprintf("%s+%d", Address{b.table, b.start}, b.count))
			covered += len(b.signals)
		}
		if strings.Join(got, " ") != want || covered != len(addresses) {
			t.Errorf("got %v with %d signals, want %s", got, covered, want)
		}
	}
}

// fakeLink answers each request with a function.
type fakeLink func(Address, uint16) ([]bool, error)

func (f fakeLink) readBits(_ context.Context, t table, start, count uint16) ([]bool, error) {
	return f(Address{t, start}, count)
}
func (fakeLink) close() error { return nil }

func connected(t *testing.T, signals []Signal, answer fakeLink) *device {
	t.Helper()
	d := newDevice(signals, func(context.Context) (link, error) { return answer, nil })
	if err := d.Connect(t.Context()); err != nil {
		t.Fatal(err)
	}
	return d
}

// sample reads d, and writes its signals as 0, 1 and ?.
func sample(t *testing.T, d *device) string {
	t.Helper()
	scan := traces.NewScan(len(d.signals))
	if err := d.Read(t.Context(), scan); err != nil {
		t.Fatal(err)
	}
	text := ""
	for i := range scan.Len() {
		text += map[traces.Value]string{{}: "?", traces.BoolValue(false): "0", traces.BoolValue(true): "1"}[scan.Value(i)]
	}
	return text
}

// The PLC steps through its states before every possible pair of requests, with the signals in every order.
func TestSampleIsNeverTorn(t *testing.T) {
	places := []string{"discrete:0", "coil:0", "coil:9"}
	// The value is the fewest requests that the middle state lasts: a pulse must outlast a round to be seen at all.
	for states, shortest := range map[[3]string]int{
		{"00", "11", "11"}: 0, {"00", "10", "11"}: 0, {"11", "01", "00"}: 0, {"000", "110", "111"}: 0,
		{"00", "11", "00"}: 2, {"000", "110", "101"}: 3, {"010", "101", "111"}: 3,
	} {
		for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
			signals := signalsAt(t, places[order[0]], places[order[1]], places[order[2]])[:len(states[0])]
			for first := range 10 {
				for second := first + shortest; second < 14; second++ {
					requests, state := 0, 0
					var during []string
					d := connected(t, signals, func(a Address, _ uint16) ([]bool, error) {
						if requests >= second {
							state = 2
						} else if requests >= first {
							state = 1
						}
						requests++
						during = append(during, states[state])
						return []bool{states[state][slices.IndexFunc(signals, func(s Signal) bool { return s.Address == a })] == '1'}, nil
					})
					got := ""
					for range 9 {
						// Until the next poll, a sample may repeat the one before.
						during = []string{got}
						if got = sample(t, d); !slices.Contains(during, got) {
							t.Fatalf("states %v, order %v, changes at %d and %d: sampled %s", states, order, first, second, got)
						}
					}
					if got != states[2] {
						t.Fatalf("ended at %s, want %s", got, states[2])
					}
				}
			}
		}
	}
}

func TestRequestsOfAPoll(t *testing.T) {
	requests, restless := 0, map[uint16]bool{}
	bits := map[uint16]bool{}
	d := connected(t, signalsAt(t, "coil:0", "coil:2", "coil:4"), func(a Address, _ uint16) ([]bool, error) {
		requests++
		bits[a.offset] = bits[a.offset] != restless[a.offset]
		return []bool{bits[a.offset]}, nil
	})
	check := func(when, want string, wantRequests int) {
		t.Helper()
		requests = 0
		if got := sample(t, d); got != want || requests != wantRequests {
			t.Errorf("%s: got %s in %d requests, want %s in %d", when, got, requests, want, wantRequests)
		}
	}
	check("first", "000", 5)
	check("at rest", "000", 3)
	restless[4] = true
	check("one restless block", "001", 5)
	restless[0] = true
	check("two restless blocks", "?0?", 3*mostRounds)
	clear(restless)
	check("at rest again", "001", 5)
}

func TestMissingAddressNamesItsSignal(t *testing.T) {
	signals := signalsAt(t, "coil:10", "coil:11", "coil:12", "coil:13", "coil:14")
	for i, missing := range signals {
		d := connected(t, signals, func(a Address, count uint16) ([]bool, error) {
			if a.offset+count > missing.Address.offset {
				return nil, errNoSuchAddress
			}
			return make([]bool, count), nil
		})
		err := d.Read(t.Context(), traces.NewScan(len(signals)))
		if want := fmt.Sprintf(`"s%d" at coil:%d`, i, 10+i); !errors.Is(err, adapters.ErrRefused) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestParseURL(t *testing.T) {
	for text, want := range map[string]string{
		"modbus+tcp://plc":        "plc:502",
		"MODBUS+TCP://plc:1502/":  "plc:1502",
		"modbus+tcp://[::1]":      "[::1]:502",
		"modbus+tcp://plc:70000":  "",
		"modbus+tcp://a:hush@plc": "",
		"modbus+tcp://plc/3":      "",
		"tcp://plc":               "",
		"plc:502":                 "",
	} {
		got, err := ParseURL(text)
		if got.hostPort != want || (err == nil) != (want != "") || strings.Contains(fmt.Sprint(err), "hush") {
			t.Errorf("%s: got %q, %v; want %q", text, got.hostPort, err, want)
		}
	}
}
