package main

import (
	"strings"
	"testing"
)

func TestRefineWithoutZ3IsNotAPass(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for format, want := range map[string]string{"text": "Nothing is proved", "json": `"verdict":"written"`} {
		var output strings.Builder
		args := []string{"refine", "../../examples/rovers/gate.eventb", "../../examples/rovers/gate.patterns", "--obligations", t.TempDir(), "--format", format}
		if status := run(t.Context(), args, nil, &output, &output); status != 3 || !strings.Contains(output.String(), want) {
			t.Errorf("%s: status %d, with %s", format, status, &output)
		}
	}
}
