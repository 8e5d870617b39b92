package main

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/simulator"
)

// simulated runs simulate on free ports until the test ends, and returns what it printed.
func simulated(t *testing.T, args ...string) string {
	t.Helper()
	ready, ended := make(chan struct{}), make(chan struct{})
	stdout := &watchedOutput{awaited: "Ctrl-C", then: func() { close(ready) }}
	var stderr strings.Builder
	go func() {
		defer close(ended)
		args = append([]string{"simulate", "--modbus", simulator.FreePort, "--opcua", simulator.FreePort}, args...)
		if status := run(t.Context(), args, nil, stdout, &stderr); status != 0 || stderr.Len() > 0 {
			t.Errorf("status %d: %s", status, &stderr)
		}
	}()
	t.Cleanup(func() { <-ended })
	select {
	case <-ready:
	case <-ended:
		t.FailNow()
	}
	return stdout.text.String()
}

// copyExample copies an example's folder, and points one configuration at the server in simulate's banner. It returns that file's path.
func copyExample(t *testing.T, folder, file, banner string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(folder)); err != nil {
		t.Fatal(err)
	}
	flag, scheme := "modbus", "modbus+tcp://"
	if file == "plcmon-opcua.yaml" {
		flag, scheme = "opcua", "opc.tcp://"
	}
	path := filepath.Join(dir, file)
	config, err := os.ReadFile(path)
	defaultURL := scheme + newSimulateCommand().Flag(flag).DefValue
	url := regexp.MustCompile(regexp.QuoteMeta(scheme) + `\S+`).FindString(banner)
	if err != nil || url == "" || !strings.Contains(string(config), defaultURL) {
		t.Fatalf("%s does not name %s (%v), or the banner lacks a server:\n%s", file, defaultURL, err, banner)
	}
	if err := os.WriteFile(path, []byte(strings.Replace(string(config), defaultURL, url, 1)+"listen: off\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestExampleConfigurationsMatchSimulate(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	t.Parallel()
	// Each plant's requirement fails as soon as every signal has been read with a plausible value.
	for _, example := range []struct{ plant, folder, seen string }{
		{"dryer", exampleFolder, "H OR NOT H OR D"},
		{
			"tank", "../../examples/tank",
			"Level > 20.0 AND Level < 80.0 AND Temperature > 39.0 AND Temperature < 66.0 AND NOT Full AND Status.0 = Pump AND Status.1 = Valve",
		},
		{
			"pick-and-place", "../../examples/pick-and-place",
			"Air > 3.0 AND Air < 7.0 AND Mode = Automatic AND Auto AND Running = (Step > 0) AND Parts < 100",
		},
	} {
		banner := simulated(t, "--plant", example.plant)
		paths, err := filepath.Glob(filepath.Join(example.folder, "plcmon*.yaml"))
		if err != nil || len(paths) < 2 {
			t.Fatalf("got the configurations %v, %v", paths, err)
		}
		for _, path := range paths {
			t.Run(example.plant+"/"+filepath.Base(path), func(t *testing.T) {
				path := copyExample(t, example.folder, filepath.Base(path), banner)
				requirements := filepath.Join(filepath.Dir(path), example.plant+".edtl")
				text, err := os.ReadFile(requirements)
				if err == nil {
					declarations, _, _ := strings.Cut(string(text), "\nREQ ")
					err = os.WriteFile(requirements, []byte(declarations+"\nREQ Seen INVARIANT := NOT ("+example.seen+"); END_REQ"), 0o600)
				}
				if err != nil {
					t.Fatal(err)
				}
				ctx, stop := context.WithTimeout(t.Context(), time.Minute)
				defer stop()
				stdout := &watchedOutput{awaited: "Seen violated", then: stop}
				var stderr strings.Builder
				if status := run(ctx, []string{"run", path}, nil, stdout, &stderr); status != 0 || !strings.Contains(stdout.text.String(), stdout.awaited) {
					t.Errorf("status %d:\n%s%s", status, &stderr, &stdout.text)
				}
			})
		}
	}
}

func TestSimulateListsItsSignalsAndStopsByItself(t *testing.T) {
	var stdout, stderr strings.Builder
	args := strings.Fields("simulate --plant tank --modbus 127.0.0.1:0 --opcua off --fault overfills --fault runs-dry --for 1ms")
	status := run(t.Context(), args, nil, &stdout, &stderr)
	for _, want := range []string{"modbus+tcp://127.0.0.1:", "input:2 INT, scale 0.1", "overfills, then runs-dry"} {
		if got := stdout.String(); status != 0 || !strings.Contains(got, want) || strings.Contains(got, "nsu=") {
			t.Errorf("want %q and no node ids, got status %d:\n%s%s", want, status, &stderr, got)
		}
	}
}

func TestSimulateShowsWhereTheRingIs(t *testing.T) {
	banner := simulated(t, "--plant", "pick-and-place")
	for _, file := range []string{"plcmon.yaml", "plcmon-opcua.yaml"} {
		config, err := os.ReadFile("../../examples/pick-and-place/" + file)
		if line := regexp.MustCompile(`capture: .*`).Find(config); err != nil || line == nil || !strings.Contains(banner, string(line)) {
			t.Errorf("%s has %q, %v, and simulate says:\n%s", file, line, err, banner)
		}
	}
}

func TestSimulateExplainsBadFlags(t *testing.T) {
	listener, err := net.Listen("tcp", simulator.FreePort)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	busy := listener.Addr().String()
	for flags, want := range map[string]string{
		"":                                       "both off",
		"--modbus " + busy:                       "give --modbus another address",
		"--opcua " + busy:                        "cannot serve OPC UA at " + busy,
		"--modbus 1502":                          "write a host and a port",
		"--opcua 127.0.0.1:65536":                "write a host and a port",
		"--plant boiler":                         "choose dryer or tank",
		"--opcua 127.0.0.1:0 --fault late-strat": `did you mean "late-start"?`,
		"--opcua 127.0.0.1:0 --fault overfills":  "or another --plant",
	} {
		var stdout, stderr strings.Builder
		args := strings.Fields("simulate --for 1ms --modbus off --opcua off " + flags)
		if status := run(t.Context(), args, nil, &stdout, &stderr); status != 2 || stdout.Len() > 0 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: want %q, got status %d:\n%s%s", flags, want, status, &stderr, &stdout)
		}
	}
}
