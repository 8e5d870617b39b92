package edtl_test

import (
	"os"
	"regexp"
	"testing"

	"github.com/plcmon/plcmon/internal/lint"
)

func TestReferenceExamples(t *testing.T) {
	page, err := os.ReadFile("../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```(edtl|csv)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, block := range blocks {
		if warnings := lint.Check(parse(t, "example."+block[1], block[2])); len(warnings) > 0 {
			t.Errorf("%s\nhas warnings: %v", block[2], warnings)
		}
	}
}
