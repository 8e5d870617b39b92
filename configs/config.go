// Package configs loads and validates plcmon's configuration. The keys are described in docs/configuration.md.
package configs

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/plcmon/plcmon/adapters/modbus"
	"github.com/plcmon/plcmon/internal/iectime"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/textfile"
)

const (
	maxFileSize = 16 << 20

	defaultPoll  = 20 * time.Millisecond
	shortestTime = time.Millisecond
	longestTime  = 24 * time.Hour
)

// Config is a valid configuration, with its defaults filled in.
type Config struct {
	PLCs []PLC
}

// PLC is a controller to monitor.
type PLC struct {
	Name string
	URL  string
	// Poll is the time between samples, and Tolerance the error in timing that is forgiven.
	Poll, Tolerance time.Duration
	// Requirements are paths that can be opened from the working directory.
	Requirements []string
	Signals      []Signal
	// Place is where the entry stands, as file:line:column.
	Place string
}

// Signal says where a PLC keeps a signal.
type Signal struct {
	Name, Address string
	// Place is where the entry stands, as file:line:column.
	Place string
}

// The file as it is written. A key is a field with a mapstructure tag; nothing else needs to know of it.
type (
	fileEntry struct {
		At   position
		PLCs []plcEntry `mapstructure:"plcs"`
	}
	plcEntry struct {
		At           position
		Name         scalar        `mapstructure:"name"`
		URL          scalar        `mapstructure:"url"`
		Poll         scalar        `mapstructure:"poll"`
		Tolerance    scalar        `mapstructure:"tolerance"`
		Requirements []scalar      `mapstructure:"requirements"`
		Signals      []signalEntry `mapstructure:"signals"`
	}
	signalEntry struct {
		At      position
		Name    scalar `mapstructure:"name"`
		Address scalar `mapstructure:"address"`
	}
)

// Load reads a configuration file. Its error lists every fault found, one a line, each with its place.
// It opens no other file and no connection.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	l := &loader{path: path, muddled: map[position]bool{}}
	file, err := l.decode(text)
	if err != nil {
		return nil, err
	}
	config := &Config{}
	l.require(file.At, len(file.PLCs) > 0, `there is no PLC to monitor; list at least one under "plcs"`)
	taken := map[string]position{}
	for _, entry := range file.PLCs {
		l.name(entry.At, entry.Name, "PLC", taken)
		config.PLCs = append(config.PLCs, l.plc(entry))
	}
	if err := l.err(); err != nil {
		return nil, err
	}
	return config, nil
}

func (l *loader) plc(entry plcEntry) PLC {
	plc := PLC{Name: entry.Name.Text, URL: entry.URL.Text, Place: l.place(entry.At)}
	if l.require(entry.At, entry.URL.given(), `this PLC has no "url"; add one, such as modbus+tcp://192.168.0.10:502`) {
		if _, err := modbus.ParseURL(plc.URL); err != nil {
			l.fault(entry.URL.At, "%v", err)
		}
	}
	plc.Poll = l.duration(entry.Poll, defaultPoll)
	plc.Tolerance = l.duration(entry.Tolerance, max(5*plc.Poll, 100*time.Millisecond))

	l.require(entry.At, len(entry.Requirements) > 0, `this PLC has no "requirements"; name their files, such as [dryer.edtl]`)
	for _, file := range entry.Requirements {
		plc.Requirements = append(plc.Requirements, l.beside(file.Text))
	}

	l.require(entry.At, len(entry.Signals) > 0, `this PLC has no "signals"; list each as - {name: H, address: "discrete:0"}`)
	taken := map[string]position{}
	for _, signal := range entry.Signals {
		l.name(signal.At, signal.Name, "signal", taken)
		if l.require(signal.At, signal.Address.given(), `this signal has no "address"; add one, such as "coil:0"`) {
			if _, err := modbus.ParseAddress(signal.Address.Text); err != nil {
				l.fault(signal.Address.At, "%v", err)
			}
		}
		plc.Signals = append(plc.Signals, Signal{Name: signal.Name.Text, Address: signal.Address.Text, Place: l.place(signal.At)})
	}
	return plc
}

// name checks that an entry has a name of its own.
func (l *loader) name(entry position, name scalar, what string, taken map[string]position) {
	if !l.require(entry, name.given(), fmt.Sprintf(`this %s has no "name"; give it one`, what)) {
		return
	}
	key := names.Key(name.Text)
	if earlier, ok := taken[key]; ok {
		l.fault(name.At, "there is already a %s %s, on line %d; give each its own name", what, names.Quote(name.Text), earlier.Line)
		return
	}
	taken[key] = name.At
}

func (l *loader) duration(value scalar, otherwise time.Duration) time.Duration {
	if !value.given() {
		return otherwise
	}
	d, err := iectime.Parse(value.Text)
	switch {
	case err != nil:
		l.fault(value.At, "%s %v", names.Quote(value.Text), err)
	case d < shortestTime || d > longestTime:
		l.fault(value.At, "%s is out of range; write a time from %s to %s",
			names.Quote(value.Text), iectime.Format(shortestTime), iectime.Format(longestTime))
	default:
		return d
	}
	return otherwise
}

// beside resolves a path against the configuration file's folder.
func (l *loader) beside(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(l.path), path)
}
