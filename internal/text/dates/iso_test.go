package dates

import (
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for _, c := range []struct {
		text, utc string
		zoned     bool
	}{
		{"2024-02-29T08:14:03.120Z", "2024-02-29T08:14:03.12Z", true},
		{"2024-03-01 08:14:03,5", "2024-03-01T08:14:03.5Z", false},
		{"2024-03-01T08:14", "2024-03-01T08:14:00Z", false},
		{"2024-03-01T00:14:03+01:30", "2024-02-29T22:44:03Z", true},
		{"2024-03-01 08:14:03 -0500", "2024-03-01T13:14:03Z", true},
		{"2024-03-01T08:14:03.1234567891+02", "2024-03-01T06:14:03.123456789Z", true},
	} {
		got, ok := ParseISO([]byte(c.text))
		if !ok || got.UTC.Format(time.RFC3339Nano) != c.utc || got.Zoned != c.zoned {
			t.Errorf("%s: got %+v, %t; want %s", c.text, got, ok, c.utc)
		}
	}
	for _, text := range []string{"", "12.5", "2024-03-01", "2023-02-29T08:00", "2024-00-10T08:00", "2024-13-01T08:00", "2024-01-00T08:00",
		"2024-03-01T24:00", "2024-03-01T08:60", "2024-03-01T08:00:00.", "2024-03-01 08:00:00 PM", "2024-03-01T08:00+1", "01/03/2024 08:00"} {
		if got, ok := ParseISO([]byte(text)); ok {
			t.Errorf("%q: got %v, want a refusal", text, got.UTC)
		}
	}
}
