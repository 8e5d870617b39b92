package traces

import (
	"fmt"
	"strings"
	"testing"
)

func TestUsualTimeHeadings(t *testing.T) {
	for _, heading := range []string{"timestamp_utc", "Date", "Local time", "@timestamp", "ts", "Date and time", "Zeit"} {
		got, err := describe(open(heading+",a|2026-03-01 08:00:00,0|2026-03-01 08:00:05,1", Options{}))
		if want := "0s@2=0 5s@3=1"; err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", heading, got, err, want)
		}
	}
	if got, err := describe(open("date,ts_ms,a|x,7,0", Options{})); err != nil || got != "7ms@2=0" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestTimesAreNeverDiscarded(t *testing.T) {
	long := "z,a"
	for i := range 2 * rowsExamined {
		long += fmt.Sprintf("|%d,0", 5*i)
	}
	for rows, suspicious := range map[string]bool{
		"plc_time,a|0,0": true, "ms,a|0,0": true, "z,a|01.03.2026,0": true, "z,a|8:00:01,0": true,
		"z,a|0,0|0,0|900,1": true, "z;a|0,5;0|0,7;0": true, "z,a|T#1s,0|T#2s,0": true, "scan,a|0,0|70,0": true, long: true,
		"z,a|0,0|1,0|1,0": false, "z,a|3,0|9,0|4,0": false, "z,a|5,0|5,0": false, "z,a|idle,0": false,
		"scan,a|0,0|1,0|2,0": false, "timer_done,update,a|0,0,0": false,
	} {
		timed := Options{NeedsTime: true, Interval: ms}
		if _, err := describe(open(rows, timed)); suspicious {
			wantError(t, err, "t.csv:1: …--time-column none")
		} else if err != nil {
			t.Errorf("%s: %v", rows, err)
		}
		timed.TimeColumn = "none"
		for _, options := range []Options{timed, {}} {
			if _, err := describe(open(rows, options)); err != nil {
				t.Errorf("%.40s: %v", rows, err)
			}
		}
	}
}

func TestDeclaredIntegers(t *testing.T) {
	const refused = "outside the range"
	for declaration, want := range map[string]string{
		"WORD -1": refused, "BYTE 300": refused, "USINT 16#100": refused, "UDINT 4294967296": refused, "ULINT -1": refused,
		"WORD 16#FFFF": "=65535", "BYTE 255": "=255", "LWORD 0xFFFFFFFFFFFFFFFF": "=-1",
		"INT 16#FFFF": "=-1", "SINT 2#10000000": "=-128", "DINT 0x80000000": "=-2147483648",
		"INT 16#7FFF": "=32767", "INT 16#0000FFFF": "=65535", "DINT 16#FFFF": "=65535", "INT 70000": "=70000",
	} {
		typ, cell, _ := strings.Cut(declaration, " ")
		got, err := describe(open("n|"+cell, Options{Signals: []Signal{{"n", Int}}, Declared: map[string]string{"n": typ}}))
		if want == refused {
			wantError(t, err, "t.csv:2: …"+refused+" of "+typ)
		} else if err != nil || !strings.HasSuffix(got, want) {
			t.Errorf("%s: got %s, %v; want %s", declaration, got, err, want)
		}
	}
}

func TestQualityInWideFiles(t *testing.T) {
	for rows, want := range map[string]string{
		"a,b,Status|1,1,Good|junk,1,BadTimeout|1,1,": "0s@2=11 0s@3=?? 0s@4=??",
		"a,b,quality|1,1,|1,1,Bad|1,1,":              "0s@2=11 0s@3=?? 0s@4=11",
		"a,b,status code|1,1,0|1,1,0x80050000":       "0s@2=11 0s@3=??",
		"a,b,status|1,1,running|1,1,3|1,1,":          "0s@2=11 0s@3=11 0s@4=11",
		"a,b,b_quality,c_quality|1,1,Uncertain,Bad":  "0s@2=1?",
	} {
		if got, err := describe(open(rows, Options{Signals: bools("a", "b")})); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", rows, got, err, want)
		}
	}
	_, err := describe(open("a,quality|1,Good|1,Comm failure", Options{}))
	wantError(t, err, `t.csv:3: "Comm failure"…not a known quality`)
}

func TestDottedNameIsNotMapped(t *testing.T) {
	for _, rows := range []string{"I0.0|1", "time_s,tag,value|0,i0.0,1"} {
		_, err := describe(open(rows, Options{Signals: []Signal{{"I0", Int}}}))
		if wantError(t, err, "0.0…double quotes…declare"); err != nil && strings.Contains(err.Error(), "--map") {
			t.Errorf("got %v", err)
		}
	}
}

func TestDamagedRowsAreNoTrailers(t *testing.T) {
	for rows, want := range map[string]string{
		"time_s,a|0,0|1,0|2\t1":                        "t.csv:4: the row ends",
		"time_s;a;b|0;0;x|1;0;x|2,TRUE,x":              "t.csv:4: the row ends",
		"time_s,a|0,0|1,0|2 TRUE":                      "t.csv:4: the row ends",
		"time,a|Mar 1 2024 08:00:00,0|Mar 1 2024 08:0": "t.csv:3: the row ends",
		"time,a|1-Mar-2024 08:00:00,0|1-Mar-20":        "t.csv:3: the row ends",
		"who,time_s,a|Ann,0,0|Max,,1":                  `t.csv:3: "" in column`,
		"time_s,who,a|0,Ann,0|,Max,1":                  `t.csv:3: "" in column`,
		"who,time_s,a,b|Ann,0,0,0|Max,1,1":             "t.csv:3: the row ends",
		"who,time_s,a|Ann,0,0|Max,1,1,1":               "t.csv:3: the row has 4 cells",
		"job,time_s,a|none,0,0|# 7,,1|none,2,0":        `t.csv:3: "" in column`,
		"who,a|Ann,1|who,a,time_s|Ann,0,0|Ann,0,1":     "t.csv:1: this row heads a table, and line 3",
		`time_s,n,a|0,x,0|1,"5 in,1|2,x,1|3,"7 in,0`:   "t.csv:3: a quote",
		`{"time_s":0,"a":0}|{"time_s":"Total","a":1}`:  `t.csv:2: "Total"`,
		"time_ns,a|1.23457E+11,0":                      "has lost its last digits",
		"time,msec,a|08:00:00,1500,0":                  `"1500" in column "msec"`,
		"time\ta\n01.03.2024 08:00\t1.000":             "--decimal",
	} {
		_, err := describe(open(rows, Options{}))
		wantError(t, err, want)
	}
}

func TestWhatStandsBesideTheValues(t *testing.T) {
	for rows, want := range map[string]string{
		"who,time_s,a|Ann,0,1|Total,,1":                                                  "0s@2=1",
		"n,time_s,a|1,0,1|Min,,1|Max,,1":                                                 "0s@2=1",
		"time,msec,a|08:00:00.000,7,1":                                                   "8h0m0s@2=1",
		"time_s,a|0,1|2 rows selected":                                                   "0s@2=1",
		"Export|No,time_s,a|1,0,1":                                                       "0s@3=1",
		"Export,line 1|time_s,On,Off,a|0,0,0,1":                                          "0s@3=1",
		"time_s,tag,value,quality,status|0,a,1,Good,busy|1,a,1,Good,Bad":                 "0s@2=1 1s@3=?",
		"time_s,tag,value,value quality|0,a,1,Good|1,a,1,Uncertain":                      "0s@2=1 1s@3=?",
		"time_s,tag,value,Quality Code|0,a,1,192|1,a,1,0":                                "0s@2=1 1s@3=?",
		"time_s,a,a Qualität|0,1,192|1,1,0":                                              "0s@2=1 1s@3=?",
		"Date,Time,Millitm,a|25.03.2024,08:00:00,100,1|25.03.2024,08:00:00,600,1":        "0s@2=1 500ms@3=1",
		"Time,Millitm,Tag,Value|2024-03-25 08:00:00,600,a,1|2024-03-25 08:00:00,100,a,0": "0s@3=0 500ms@2=1",
	} {
		if got, err := describe(open(rows, Options{})); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", rows, got, err, want)
		}
	}
}

func TestJSONReplacesWhatIsNested(t *testing.T) {
	const rows = `{"m":{"a":1},"v":[1,1]}|{"m":null,"v":[0]}|{"m":{"a":0},"v":null}|{"m":{},"v":[0,1]}|{"v":[]}`
	got, err := describe(open(rows, Options{Signals: bools("m.a", "v[0]", "v[1]")}))
	if want := "0s@1=111 0s@2=?0? 0s@3=0?? 0s@4=001 0s@5=0??"; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestZoneInTheHeading(t *testing.T) {
	for heading, want := range map[string]string{"Time (UTC+01:00)": "07:00", "Time [GMT-3:30]": "11:30", "Time (UTC)": "08:00"} {
		summary, err := Inspect("t", pipe(heading+",a\n2024-03-01 08:00,1"), Options{})
		if got := summary.First.Origin.UTC().Format("15:04"); err != nil || got != want {
			t.Errorf("%s: got %s UTC, %v; want %s", heading, got, err, want)
		}
	}
}

func TestSortingDoesNotHideARepeatedHour(t *testing.T) {
	for date, want := range map[string]bool{"2024-10-27": true, "2024-10-28": false} {
		var warning string
		_, err := describe(open("time,tag,value|"+date+" 02:59:59,a,0|"+date+" 02:00:00,a,1", Options{Warn: func(w string) { warning = w }}))
		if err != nil || strings.Contains(warning, "--repeated-hour both") != want {
			t.Errorf("%s: got %q, %v", date, warning, err)
		}
	}
}

func TestUnitsAreSkippedAndHeadingsAreNot(t *testing.T) {
	summary, err := Inspect("t", pipe("Shift A\ntime,a\ns,bar\n1,2\n"), Options{})
	if got := fmt.Sprint(summary.Skipped); err != nil || got != "[1 3]" {
		t.Errorf("skipped lines %s, %v", got, err)
	}
}
