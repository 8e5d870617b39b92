package lsp

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/library"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// resolve returns the name of the file that an INCLUDE or a TAGS in d means.
func (d *document) resolve(path string) string {
	if isInLibrary(path) || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(d.name), filepath.FromSlash(path))
}

func isInLibrary(name string) bool { return strings.HasPrefix(name, library.Prefix) }

// isRegular keeps the server from a pipe or a device, on which it could wait for ever.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// read returns a file as the editor has it, or else as it is saved. It returns nil if there is none.
func (w *workspace) read(name string) *document {
	for _, d := range w.all() {
		if sameFile(d.name, name) {
			return d
		}
	}
	return readSaved(name)
}

func readSaved(name string) *document {
	if isInLibrary(name) {
		if text, found := library.Text(name[len(library.Prefix):]); found {
			return newDocument("", name, 0, text)
		}
	} else if isRegular(name) {
		if text, err := textfile.Read(name, textfile.MaxSize); err == nil {
			return newDocument(uriOf(name), name, 0, text)
		}
	}
	return nil
}

// openable returns a URI at which an editor can open d. For a file of the library it writes a read-only copy.
func (d *document) openable() (string, error) {
	if !isInLibrary(d.name) {
		return d.uri, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for a copy of %s: %w", d.name, err)
	}
	// The folder is named after the text, so that two versions of plcmon do not share a copy.
	sum := sha256.Sum256([]byte(d.text))
	path := filepath.Join(cache, "plcmon", "library", fmt.Sprintf("%x", sum[:4]), strings.ToLower(d.name[len(library.Prefix):])+".edtl")
	if copied := readSaved(path); copied != nil && copied.text == d.text {
		return copied.uri, nil
	}
	if err = os.MkdirAll(filepath.Dir(path), 0o700); err == nil {
		_ = os.Remove(path) // If it stays, the next step fails.
		err = os.WriteFile(path, []byte(d.text), 0o400)
	}
	if err != nil {
		return "", fmt.Errorf("cannot write a copy of %s: %w", d.name, err)
	}
	return uriOf(path), nil
}

// paths returns the name of the file in each INCLUDE and TAGS of d.
func (d *document) paths() (all []syntax.Token) {
	for n := range syntax.All(d.tree().Blocks) {
		switch n := n.(type) {
		case *syntax.Include:
			all = append(all, n.Path)
		case *syntax.Tags:
			all = append(all, n.Path)
		}
	}
	return all
}

// pathTo returns the one of the paths of d that leads to a file through the saved ones. It is zero if none does.
func (d *document) pathTo(name string, seen map[string]bool) syntax.Token {
	seen[d.name] = true
	for _, path := range d.paths() {
		next := d.resolve(path.Text)
		if sameFile(next, name) {
			return path
		}
		if seen[next] {
			continue
		}
		if included := readSaved(next); included != nil && included.pathTo(name, seen).Text != "" {
			return path
		}
	}
	return syntax.Token{}
}

// mainFile returns the file at the top of the includes that lead to d. That is d itself if none is found.
func (w *workspace) mainFile(d *document) *document {
	for seen := []string{d.name}; ; seen = append(seen, d.name) {
		above := w.includer(d)
		if above == nil || slices.Contains(seen, above.name) {
			return d
		}
		d = above
	}
}

// includer looks at the open files, then at those in the folder of d and in the two above it.
func (w *workspace) includer(d *document) *document {
	if notation.Of(d.name) != notation.EDTL {
		return nil
	}
	var candidates []string
	for _, open := range w.all() {
		candidates = append(candidates, open.name)
	}
	folder := d.name
	for range 3 {
		folder = filepath.Dir(folder)
		entries, _ := os.ReadDir(folder) // A folder that cannot be read has no candidate.
		for _, entry := range entries {
			if extension := strings.ToLower(filepath.Ext(entry.Name())); extension == ".edtl" || extension == ".ears" || extension == ".patterns" {
				candidates = append(candidates, filepath.Join(folder, entry.Name()))
			}
		}
	}
	base := strings.ToLower(filepath.Base(d.name))
	for _, name := range candidates {
		if sameFile(name, d.name) {
			continue
		}
		if other := w.read(name); other != nil && strings.Contains(strings.ToLower(other.text), base) &&
			slices.ContainsFunc(other.paths(), func(path syntax.Token) bool { return sameFile(other.resolve(path.Text), d.name) }) {
			return other
		}
	}
	return nil
}
