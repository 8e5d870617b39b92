//go:build integration

package integration

import (
	"bytes"
	"debug/elf"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

const (
	modulePath = "github.com/plcmon/plcmon"
	// publishedAs is a tag that only the test's own clone and module cache ever see.
	publishedAs = "v0.0.1-outside"
)

// outsider is someone who has Go, git and the repository's URL.
type outsider struct{ env []string }

func (o outsider) run(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = folder
	cmd.Env = append(cmd.Environ(), o.env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// TestUseFromOutside tries the last commit, not what is uncommitted.
func TestUseFromOutside(t *testing.T) {
	home := t.TempDir()
	clone, gitConfig := filepath.Join(home, "plcmon"), filepath.Join(home, "gitconfig")
	var user outsider
	user.run(t, "..", "go", "mod", "download")
	downloads := filepath.Join(user.run(t, "..", "go", "env", "GOMODCACHE"), "cache", "download")
	user.run(t, "..", "git", "clone", "--quiet", "--no-tags", ".", clone)

	config := fmt.Sprintf("[url %q]\n\tinsteadOf = https://%s\n", "file://"+clone, modulePath)
	if err := os.WriteFile(gitConfig, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	// Dependencies come from the user's module cache, which is only read. With -trimpath their compiled form is reused too.
	user.env = []string{
		"GIT_CONFIG_GLOBAL=" + gitConfig, "GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=" + modulePath, "GONOPROXY=" + modulePath,
		"GOMODCACHE=" + filepath.Join(home, "modules"), "GOPROXY=file://" + downloads, "GOSUMDB=off",
		"GOFLAGS=-modcacherw -trimpath", "GOBIN=" + filepath.Join(home, "bin"), "GOWORK=off", "CGO_ENABLED=0",
	}
	user.run(t, clone, "git", "tag", publishedAs)

	t.Run("import", func(t *testing.T) {
		project := t.TempDir()
		if err := os.CopyFS(project, os.DirFS(filepath.Join(clone, "examples", "go-tests"))); err != nil {
			t.Fatal(err)
		}
		user.run(t, project, "go", "mod", "init", "example.com/gate")
		user.run(t, project, "go", "get", modulePath+"/monitor/monitortest@"+publishedAs)
		if out := user.run(t, project, "go", "test", "-count=1", "-v"); strings.Count(out, "--- PASS") != 3 {
			t.Errorf("want three tests to pass:\n%s", out)
		}
	})
	t.Run("the manual's own device", func(t *testing.T) {
		page, err := os.ReadFile(filepath.Join(clone, "docs", "library.md"))
		if err != nil {
			t.Fatal(err)
		}
		program := regexp.MustCompile("(?s)package main\n.*?\n}\n").Find(page)
		if tidy, err := format.Source(program); err != nil || !bytes.Equal(tidy, program) || bytes.Count(program, []byte("\n")) > 25 {
			t.Errorf("want a formatted program of at most 25 lines, got %v and\n%s", err, program)
		}
		project := t.TempDir()
		if err := os.WriteFile(filepath.Join(project, "main.go"), program, 0o600); err != nil {
			t.Fatal(err)
		}
		user.run(t, project, "go", "mod", "init", "example.com/press")
		user.run(t, project, "go", "get", ".")
		user.run(t, project, "go", "build", "-o", "press")
		p := start(t, filepath.Join(project, "press"))
		p.await(t, &p.stderr, "Shut violated at ")
	})
	t.Run("go install", func(t *testing.T) {
		user.run(t, home, "go", "install", modulePath+"/cmd/plcmon@"+publishedAs)
		program := filepath.Join(home, "bin", "plcmon")
		if out := user.run(t, home, program, "--version"); !strings.HasSuffix(out, publishedAs) {
			t.Errorf("the version is %q, want %s", out, publishedAs)
		}
		wantDemoToRun(t, program)
	})
	t.Run("make build", func(t *testing.T) {
		builder := outsider{env: []string{"CGO_ENABLED=1"}} // the Makefile must turn it off
		if _, err := exec.LookPath("make"); err == nil {
			builder.run(t, clone, "make", "build")
		} else {
			builder.run(t, clone, "sh", "-ec", builder.run(t, clone, "sed", "-n", `/^build:/,/^$/s/^\t//p`, "Makefile"))
		}
		program := filepath.Join(clone, "plcmon")
		if runtime.GOOS == "linux" {
			wantStatic(t, program)
		}
		wantDemoToRun(t, program)
	})
}

func wantStatic(t *testing.T, program string) {
	t.Helper()
	file, err := elf.Open(program)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_INTERP || segment.Type == elf.PT_DYNAMIC {
			t.Errorf("%s is linked dynamically: it has a %s segment", program, segment.Type)
		}
	}
}

// wantDemoToRun takes any verdict: the plant has faults, and a loaded machine has blind scans.
func wantDemoToRun(t *testing.T, program string) {
	t.Helper()
	p := start(t, program, "demo", "--for", "2s", "--format", "json")
	if status := p.status(t); status == 2 || status < 0 || !regexp.MustCompile(`"samples":[1-9].*"id":"R5"`).MatchString(p.stdout.String()) {
		t.Errorf("the demo ended with status %d:\n%s%s", status, &p.stdout, &p.stderr)
	}
}
