package eventb

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

const extension = ".eventb"

// Read returns the components of a file with those that they need from the .eventb files beside it, or all those of a folder.
// It does not check them.
func Read(path string) (*Project, error) {
	p := &Project{}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		if err := p.read(path); err != nil {
			return nil, err
		}
		return p, p.complete(path)
	}
	files, err := filesIn(path)
	if len(files) == 0 {
		return nil, cmp.Or(err, Errorf(Position{File: path}, "this folder has no %s file; name the file or folder of the machine", extension))
	}
	for _, file := range files {
		if err := p.read(file); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Project) read(file string) error {
	opened, err := textfile.Open(file)
	if err != nil {
		return err
	}
	defer opened.Close()
	decoded, err := textfile.Decode(opened, "")
	if _, unread := errors.AsType[*fs.PathError](err); unread {
		return err
	} else if err != nil { // Its advice is for tables.
		return fmt.Errorf("%s: this is not a text file; give Event-B as text, or a Rodin project as a folder or a .zip", file)
	}
	text, err := textfile.ReadAll(file, decoded, maxFileSize)
	if err != nil {
		return err
	}
	return p.Parse(file, text)
}

func filesIn(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	var size int64
	for _, entry := range entries {
		if name := entry.Name(); strings.EqualFold(filepath.Ext(name), extension) && name[0] != '.' && entry.Type()&^os.ModeSymlink == 0 {
			files = append(files, filepath.Join(folder, name))
			if info, err := os.Stat(files[len(files)-1]); err == nil {
				size += info.Size()
			}
		}
	}
	if size > maxFileSize {
		return nil, Errorf(Position{File: folder}, "the %s files here are larger than %d MiB together; move away those that the model does not need", extension, maxFileSize>>20)
	}
	return files, err
}

func (p *Project) has(name string) bool { return p.Context(name) != nil || p.Machine(name) != nil }

// needs lists the names that the components refer to.
func (p *Project) needs() (needs []string) {
	for _, c := range p.Contexts {
		needs = append(needs, c.Extends...)
	}
	for _, m := range p.Machines {
		if needs = append(needs, m.Sees...); m.Refines != "" {
			needs = append(needs, m.Refines)
		}
	}
	return needs
}

// neighbour is a file beside the one that is read. Its error counts only if it is needed.
type neighbour struct {
	Project
	file string
	err  error
}

// complete adds what p needs from the files beside path. What none of them has is left for the check to report.
func (p *Project) complete(path string) error {
	var beside []*neighbour
	for needs := p.needs(); len(needs) > 0 && len(p.Contexts)+len(p.Machines) <= maxComponents; needs = needs[1:] {
		if p.has(needs[0]) {
			continue
		}
		if beside == nil {
			files, err := filesIn(filepath.Dir(path))
			if err != nil {
				return err
			}
			for _, file := range files {
				n := &neighbour{file: file}
				n.err, beside = n.read(file), append(beside, n)
			}
		}
		found, err := pick(beside, needs[0])
		if err != nil {
			return err
		}
		p.Contexts, p.Machines = append(found.Contexts, p.Contexts...), append(found.Machines, p.Machines...)
		needs = append(needs, found.needs()...)
	}
	return nil
}

// pick returns the component of a name alone. Several files may have it, as when one holds an earlier output, if they agree.
// If they do not, the file of that name counts.
func pick(beside []*neighbour, name string) (found *Project, _ error) {
	if i := slices.IndexFunc(beside, func(n *neighbour) bool {
		return filepath.Base(n.file) == name+extension && (n.err != nil || n.has(name))
	}); i >= 0 {
		beside = beside[i : i+1]
	}
	var first string
	var unread error
	for _, n := range beside {
		one := &Project{}
		if unread = cmp.Or(unread, n.err); n.err != nil && n.has(name) {
			return nil, n.err
		} else if c := n.Context(name); c != nil {
			one.Contexts = []*Context{c}
		} else if m := n.Machine(name); m != nil {
			one.Machines = []*Machine{m}
		} else {
			continue
		}
		if found == nil {
			found, first = one, n.file
		} else if found.String() != one.String() {
			return nil, Errorf(Position{File: n.file}, "%s differs from the one in %s; remove one, or name the right file after it", names.Quote(name), first)
		}
	}
	if found == nil && unread != nil {
		return nil, fmt.Errorf("%s was not found, and a file that may have it cannot be read: %w", names.Quote(name), unread)
	}
	return cmp.Or(found, &Project{}), nil
}
