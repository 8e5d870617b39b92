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
