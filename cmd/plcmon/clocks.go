package main

import (
	"fmt"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/traces"
)

// loadClocks reads clock constraints that have no holes. Their faults come as edtl.Load words them.
func loadClocks(path string) (*ccsl.File, error) {
	if !ccsl.IsFile(path) {
		return nil, fmt.Errorf("%s does not hold clock constraints; name a %s file", path, ccsl.Extension)
	}
	if _, err := edtl.Load(path); err != nil {
		return nil, err
	}
	return ccsl.Load(path)
}

func encodeClocks(path string) (text string, warnings []string, err error) {
	file, err := loadClocks(path)
	if err != nil {
		return "", nil, err
	}
	return file.Encode()
}

// warnOfUnreadSignals tells options.Warn of each signal in a trace that a line such as "c = a + b" hides by naming a clock.
// Faults in either file are left to those who read it in earnest.
func warnOfUnreadSignals(specPath, tracePath string, options traces.Options) {
	if !ccsl.IsFile(specPath) || !isRegularFile(specPath) || !isRegularFile(tracePath) { // a pipe can be read only once
		return
	}
	file, err := ccsl.Load(specPath)
	if err != nil {
		return
	}
	warn := options.Warn
	options.Warn, options.Progress, options.Map, options.Declared, options.NeedsTime = nil, nil, nil, nil, false
	for _, line := range file.Names() {
		options.Signals = []traces.Signal{{Name: file.Clocks[line.Target].Name, Type: traces.Bool}}
		if trace, err := traces.Open(tracePath, options); err == nil {
			_ = trace.Close()
			warn(file.Unread(line, tracePath))
		}
	}
}
