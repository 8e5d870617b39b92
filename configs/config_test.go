package configs

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

const minimal = `plcs:
  - name: dryer
    url: modbus+tcp://127.0.0.1
    requirements: [dryer.edtl]
    signals:
      - {name: DB1.Hand, address: "discrete:0"}
`

func load(t *testing.T, text string) (*Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("c.yaml", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load("c.yaml")
}

func TestSample(t *testing.T) {
	config, err := Load("../configs/plcmon.yaml")
	if err != nil {
		t.Fatal(err)
	}
	plc := config.PLCs[0]
	if want := filepath.FromSlash("../examples/hand-dryer/dryer.edtl"); plc.Requirements[0] != want || plc.Poll != 10*time.Millisecond || len(plc.Signals) != 2 {
		t.Errorf("got %+v", plc)
	}
}

func TestEncodingsAndDefaults(t *testing.T) {
	windows := strings.ReplaceAll(minimal, "\n", "\r\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	want := []PLC{{
		Name: "dryer", URL: "modbus+tcp://127.0.0.1", Poll: 20 * time.Millisecond, Tolerance: 100 * time.Millisecond,
		Requirements: []string{"dryer.edtl"}, Signals: []Signal{{Name: "DB1.Hand", Address: "discrete:0", Place: "c.yaml:6:9"}},
		Modbus: Modbus{Unit: 1}, Place: "c.yaml:2:5",
	}}
	for _, text := range []string{minimal, "\uFEFF" + windows, wide, windows + "# St\xF6rung\r\n", minimal + "---\n", strings.Replace(minimal, "[dryer.edtl]", "dryer.edtl", 1)} {
		if config, err := load(t, text); err != nil || !reflect.DeepEqual(config.PLCs, want) {
			t.Errorf("%q: got %+v, %v", text, config, err)
		}
	}
}

func TestScalarsStayAsWrittenAndEntriesMerge(t *testing.T) {
	config, err := load(t, `plcs:
  - &first
    name: 00017
    url: modbus+tcp://127.0.0.1
    poll: T#0.1s
    requirements: [a.edtl]
    signals: [{name: null, address: "coil:0"}]
  - {<<: *first, name: 1e3}
`)
	if err != nil {
		t.Fatal(err)
	}
	a, b := config.PLCs[0], config.PLCs[1]
	if a.Name != "00017" || b.Name != "1e3" || b.Signals[0].Name != "null" || b.Tolerance != 500*time.Millisecond {
		t.Errorf("got %+v", config.PLCs)
	}
}

func TestFaults(t *testing.T) {
	swap := func(old, with string) string { return strings.Replace(minimal, old, with, 1) }
	for text, want := range map[string][]string{
		"":                              {`c.yaml:1:1: there is no PLC`},
		"plcs: []":                      {`c.yaml:1:1: there is no PLC`},
		"plcs:":                         {`"plcs" has no value`},
		"hello":                         {`c.yaml:1:1: the file must hold "key: value" pairs`},
		"plcs: {name: a}":               {`c.yaml:1:7: "plcs" is a list`},
		"plcs:\n\t- name: a":            {`c.yaml:2: this is not valid YAML`},
		"plcs: [{}]":                    {`no "name"`, `no "url"`, `no "requirements"`, `no "signals"`},
		"plcs: [&a {<<: *a}]":           {`c.yaml:1:16: this alias stands inside`},
		minimal + "---\nplcs: []":       {`c.yaml:7:1: a second document`},
		minimal + "    poll: 10":        {`c.yaml:7:11: "10" is not a time`},
		minimal + "    poll: [1s]":      {`c.yaml:7:11: "poll" takes a single value`},
		minimal + "    tolerance: 20ms": {`c.yaml:7:16: the tolerance must be above the poll of 20ms`},
		minimal + "    poll: 2s\n    tolerance: 1s":  {`raise it to 4s`},
		minimal + "    tolerance: 0s":                {`"0s" is out of range`},
		minimal + "    tolerence: 1s":                {`c.yaml:7:5: unknown key "tolerence"; did you mean "tolerance"?`},
		minimal + "    Name: again":                  {`c.yaml:7:5: this key is already on line 2`},
		minimal + "at: 1":                            {`c.yaml:7:1: unknown key "at"; the keys here are "data"`},
		minimal + minimal[6:]:                        {`c.yaml:7:11: there is already a PLC "dryer", on line 2`},
		minimal + "      - {name: db1.hand}":         {`c.yaml:7:9: this signal has no "address"`, `already a signal "db1.hand"`},
		swap("address", "adress"):                    {`c.yaml:6:26: unknown key "adress"; did you mean "address"?`},
		swap("discrete:0", "coil:65536"):             {`from 0 to 65535`},
		swap("discrete:0", "coils:1"):                {`did you mean "coil"?`},
		swap(`"discrete:0"`, "17"):                   {`"17" is not a Modbus address`},
		swap("modbus+tcp", "http") + "    poll: -1s": {`c.yaml:3:10: this URL has no protocol`, `c.yaml:7:11: "-1s" is out of range`},
	} {
		_, err := load(t, text)
		if err == nil {
			t.Errorf("%q: no error", text)
			continue
		}
		lines := strings.Split(err.Error(), "\n")
		for i, part := range want {
			if len(lines) != len(want) || !strings.Contains(lines[i], part) {
				t.Errorf("%q:\ngot  %v\nwant %q", text, err, want)
				break
			}
		}
	}
}
