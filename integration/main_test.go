//go:build integration

package integration

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// programFolder holds the plcmon that all tests share.
var programFolder string

func TestMain(m *testing.M) {
	// The parallel tests mostly wait, so more of them run at once than there are cores, unless -parallel is given.
	err := flag.Set("test.parallel", "6")
	if err == nil {
		programFolder, err = os.MkdirTemp("", "plcmon-program")
	}
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(programFolder)
	defer func() { stopChromium() }()
	m.Run()
}

var builtPlcmon = sync.OnceValues(func() (string, error) {
	path := filepath.Join(programFolder, "plcmon")
	if out, err := exec.Command("go", "build", "-o", path, "../cmd/plcmon").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return path, nil
})

func buildPlcmon(t *testing.T) string {
	t.Helper()
	path, err := builtPlcmon()
	if err != nil {
		t.Fatal(err)
	}
	return path
}
