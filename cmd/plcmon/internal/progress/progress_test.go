package progress

import (
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"
)

func TestOnlyATerminalGetsABar(t *testing.T) {
	file, err := os.Create(t.TempDir() + "/log")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	bar := New(file, "dryer")
	if bar != nil {
		t.Error("a file got a bar")
	}
	bar.Set(0.5)
	bar.Close()
}

func TestBarIsDrawnThenCleared(t *testing.T) {
	var screen strings.Builder
	bar := newBar(&screen, "dryer")
	bar.begun = bar.begun.Add(-patience)
	bar.Set(0.5)
	bar.Close()
	closed := screen.String()
	bar.Set(0.9)
	if !strings.Contains(closed, "50%") || !strings.HasSuffix(closed, " \r") || screen.String() != closed {
		t.Errorf("the screen got %q", &screen)
	}
}

func TestClearedBarComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		bar := newBar(&screen, strings.Repeat("long name ", 10))
		for range 2 {
			time.Sleep(patience)
			bar.Set(0.5)
			drawn := screen.String()
			width := utf8.RuneCountInString(drawn[strings.LastIndexByte(drawn, '\r')+1:])
			screen.Reset()
			bar.Clear()
			if !strings.Contains(drawn, "50%") || width > 80 || strings.Count(screen.String(), " ") < width {
				t.Errorf("drew %q, and cleared it with %q", drawn, &screen)
			}
			screen.Reset()
		}
	})
}
