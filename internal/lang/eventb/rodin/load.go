// Package rodin reads and writes projects of the Rodin platform.
package rodin

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

const (
	machineExt, contextExt = ".bum", ".buc"
	maxComponents          = 1000
)

// A file holds one component, and gives it its name.
type file struct {
	place              string // for messages
	project, name, ext string
	open               func() (io.ReadCloser, error)
}

// Load reads and checks the model at source: a .eventb file, a folder, or a zip, .bum or .buc of Rodin.
// If machine is not empty, the result has only that machine and what it needs. It is NAME, or PROJECT/NAME in a zip.
func Load(source, machine string) (*eventb.Project, error) {
	p, err := load(source, machine)
	if err != nil {
		return nil, err
	}
	if len(p.Contexts)+len(p.Machines) == 0 {
		return nil, fmt.Errorf("%s holds no context and no machine; is it the right file?", source)
	}
	return p, p.Check()
}

func load(source, machine string) (*eventb.Project, error) {
	own := newFile(source, filepath.Base(source), nil)
	folder := source
	if info, err := os.Stat(source); err == nil && !info.IsDir() {
		switch own.ext {
		case ".zip":
			return loadZip(source, machine)
		case machineExt, contextExt:
			folder = filepath.Dir(source)
		}
	}
	entries, _ := os.ReadDir(folder) // Reading it as text reports the failure.
	var files []file
	for _, entry := range entries {
		place := filepath.Join(folder, entry.Name())
		files = append(files, newFile(place, entry.Name(), func() (io.ReadCloser, error) { return textfile.Open(place) }))
	}
	switch files = slices.DeleteFunc(files, file.isNoComponent); {
	case len(files) == 0:
		return loadText(source, machine)
	case folder != source && machine == "":
		return read(files, own)
	}
	return choose(source, files, machine)
}

func newFile(place, name string, open func() (io.ReadCloser, error)) file {
	ext := path.Ext(name)
	return file{names.Printable(place), path.Dir(name), strings.TrimSuffix(path.Base(name), ext), strings.ToLower(ext), open}
}

// isNoComponent is true of what Rodin derives, and of the hidden files that macOS adds.
func (f file) isNoComponent() bool {
	return f.ext != machineExt && f.ext != contextExt || f.name == "" || f.name[0] == '.'
}

func loadZip(source, machine string) (*eventb.Project, error) {
	archive, err := zip.OpenReader(source)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written under those paths
		return nil, fmt.Errorf("%s: cannot read this ZIP archive (%w); export the project again", source, err)
	}
	defer archive.Close()
	var files []file
	for _, f := range archive.File {
		const encrypted = 1
		if f.Flags&encrypted != 0 {
			return nil, fmt.Errorf("%s: the ZIP archive has a password; unpack it", source)
		}
		name := strings.ReplaceAll(f.Name, `\`, "/")
		files = append(files, newFile(source+"/"+name, name, f.Open))
	}
	if files = slices.DeleteFunc(files, file.isNoComponent); len(files) == 0 {
		return nil, fmt.Errorf("%s: the ZIP archive holds no .bum or .buc file; is it a Rodin project?", source)
	}
	return choose(source, files, machine)
}

// choose reads one machine, or all components if none is named.
func choose(source string, files []file, machine string) (*eventb.Project, error) {
	several := slices.ContainsFunc(files, func(f file) bool { return f.project != files[0].project })
	if machine == "" && !several {
		return read(files, files...)
	}
	var all []string
	var found []file
	for _, f := range files {
		if f.ext != machineExt {
			continue
		}
		full := path.Join(f.project, f.name)
		if all = append(all, f.name); several {
			all[len(all)-1] = full
		}
		if machine == full || machine == f.name {
			found = append(found, f)
		}
	}
	switch {
	case machine == "" || several && len(found) > 1:
		return nil, fmt.Errorf("%s holds several projects; choose with --machine from %s", source, names.List(all))
	case len(found) == 0:
		return nil, noMachine(source, machine, all)
	}
	return read(slices.DeleteFunc(files, func(f file) bool { return f.project != found[0].project }), found[0])
}

func noMachine(source, machine string, all []string) error {
	return fmt.Errorf("%s has no machine %s; %s", source, names.Quote(machine), names.Hint(machine, all, "it has "+cmp.Or(names.List(all), "none")))
}

func loadText(source, machine string) (*eventb.Project, error) {
	p, err := eventb.Read(source)
	if err != nil || machine == "" {
		return p, err
	}
	if m := p.Machine(machine); m != nil {
		return needed(p, m), nil
	}
	var all []string
	for _, m := range p.Machines {
		all = append(all, m.Name)
	}
	return nil, noMachine(source, machine, all)
}

// needed keeps m, the machines that it refines, and their contexts. Two of one name both stay, so that the check refuses them.
func needed(p *eventb.Project, m *eventb.Machine) *eventb.Project {
	keep := map[string]bool{}
	for ; m != nil && !keep[m.Name]; m = p.Machine(m.Refines) {
		keep[m.Name] = true
		for _, c := range p.Seen(m.Sees...) {
			keep[c.Name] = true
		}
	}
	p.Contexts = slices.DeleteFunc(p.Contexts, func(c *eventb.Context) bool { return !keep[c.Name] })
	p.Machines = slices.DeleteFunc(p.Machines, func(m *eventb.Machine) bool { return !keep[m.Name] })
	return p
}
