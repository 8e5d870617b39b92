package lint

import (
	"os"

	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/traces"
)

// hiddenSignals warns of each signal that holder has, but that is not read since a line such as "c = a + b" names a clock so.
func hiddenSignals(clocks *ccsl.File, holder string, has func(signal string) bool, warn func(string)) {
	for _, line := range clocks.Names() {
		if has(clocks.Clocks[line.Target].Name) {
			warn(clocks.Unread(line, holder))
		}
	}
}

// HiddenColumns tells options.Warn of each signal in a trace file that the name of a clock hides.
// Faults in the file are left to those who read all of it.
func HiddenColumns(clocks *ccsl.File, path string, options traces.Options) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		return
	}
	warn := options.Warn
	options.Warn, options.Progress, options.Map, options.Declared, options.NeedsTime = nil, nil, nil, nil, false
	hiddenSignals(clocks, path, func(signal string) bool {
		options.Signals = []traces.Signal{{Name: signal, Type: traces.Bool}}
		trace, err := traces.Open(path, options)
		if err == nil {
			_ = trace.Close()
		}
		return err == nil
	}, warn)
}
