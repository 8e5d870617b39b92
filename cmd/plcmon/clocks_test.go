package main

import (
	"strings"
	"testing"
)

func TestLearnWarnsOfASignalThatANameHides(t *testing.T) {
	for _, c := range []struct {
		text, heading string
		warned        bool
	}{
		{"c = a ?? b\nd sub c", "a,b,C,d", true},
		{"c = a ?? b\nd sub c", "a,b,other,d", false},
		{"clock c\nc = a ?? b\nd sub c", "a,b,c,d", false},
	} {
		spec, trace := saveLearnt(t, "holes.ccsl", c.text), saveLearnt(t, "good.csv", c.heading+"\n1,0,1,0\n1,1,1,1\n")
		var stdout, stderr strings.Builder
		status := run(t.Context(), []string{"learn", spec, trace}, nil, &stdout, &stderr)
		if status != 0 || strings.Contains(stderr.String(), `add the line "clock c"`) != c.warned {
			t.Errorf("%q with %s: status %d\n%s", c.text, c.heading, status, &stderr)
		}
	}
}

func TestCheckWarnsOfASignalThatANameHides(t *testing.T) {
	spec, trace := saveLearnt(t, "line.ccsl", "c = a + b\nd sub c"), saveLearnt(t, "bad.csv", "a,b,c,d\n1,0,0,0\n")
	var stdout, stderr strings.Builder
	if run(t.Context(), []string{"check", spec, trace}, nil, &stdout, &stderr); !strings.Contains(stderr.String(), `add the line "clock c"`) {
		t.Errorf("no warning in %q", &stderr)
	}
}
