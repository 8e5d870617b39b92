package progress

import (
	"os"
	"strings"
	"testing"
	"time"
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
	bar := &Bar{w: &screen, label: "dryer", begun: time.Now().Add(-patience)}
	bar.Set(0.5)
	bar.Close()
	closed := screen.String()
	bar.Set(0.9)
	if !strings.Contains(closed, "50%") || !strings.HasSuffix(closed, " \r") || screen.String() != closed {
		t.Errorf("the screen got %q", &screen)
	}
}
