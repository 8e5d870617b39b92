package dates

import (
	"testing"
	"time"
)

func TestSpellings(t *testing.T) {
	want := time.Date(2024, 3, 1, 20, 14, 3, 120e6, time.UTC)
	for order, texts := range map[Order][]string{
		DayFirst: {
			"01.03.2024 20:14:03,120", "1/3/24 20:14:03.12", "2024/03/01 20:14:03:120", "01-Mrz-2024 20:14:03;120", "Fri, March 1, 2024 8:14:03.120 PM",
			"20240301T201403.120Z", "DT#2024-03-01-20:14:03.120", "2024-03-01 21:14:03.120 GMT+1", "01.03.2024 20:14:03 120 UTC",
		},
		MonthFirst: {"3/1/2024 8:14:03.120 pm", "1 Mar 24 20:14:03.120"},
		YearFirst:  {"24-03-01 20:14:03.120"},
	} {
		for _, text := range texts {
			if got, ok := ParseLocal([]byte(text), order); !ok || !got.UTC.Equal(want) || !got.HasTime {
				t.Errorf("%s: got %+v, %v", text, got, ok)
			}
		}
	}
	for _, text := range []string{"", "1.5", "30.02.2024", "1/13/2024", "1/3/202", "1/3/2024 24:00", "1/3/2024 13:00 PM", "1/3/2024 8:00 CET", "1/3/2024 8:00:00;5"} {
		if got, ok := ParseLocal([]byte(text), DayFirst); ok {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestClocks(t *testing.T) {
	for text, want := range map[string]string{"8:14": "8h14m0s", "14:03.1": "14m3.1s", "12:00:01 AM": "1s", "25:00:00;005": "25h0m0.005s", "8.14": "", "8:61": ""} {
		if got, _, ok := ParseClock([]byte(text)); ok != (want != "") || ok && got.String() != want {
			t.Errorf("%s: got %v, %v", text, got, ok)
		}
	}
}
