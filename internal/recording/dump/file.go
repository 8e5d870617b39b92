package dump

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ToFile gives path what write writes, or leaves it as it was. A device or a pipe is written to directly.
func ToFile(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		return errors.Join(write(file), file.Close())
	}
	target, mode := path, fs.FileMode(0o666)
	if err == nil {
		mode = old.Mode().Perm()
		if target, err = filepath.EvalSymlinks(path); err != nil {
			return cannotWrite(path, err)
		}
	}
	draft := filepath.Join(filepath.Dir(target), ".plcmon-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer os.Remove(draft)
	defer file.Close()
	if err := write(file); err != nil {
		if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == draft {
			return cannotWrite(path, err)
		}
		return err
	}
	if err = errors.Join(file.Sync(), file.Close()); err == nil {
		err = os.Rename(draft, target)
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

// cannotWrite names the user's file, not the draft.
func cannotWrite(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("cannot write %s: %w; choose another place", path, err)
}

// Replaces reports whether a dump to output would replace the configuration, or a part of the store in the folder data.
func Replaces(output, configPath, data string) bool {
	target, err := os.Stat(output)
	if err != nil {
		return false
	}
	paths := []string{configPath}
	entries, _ := os.ReadDir(data) // there may be no local store
	for _, entry := range entries {
		if extension := strings.ToLower(filepath.Ext(entry.Name())); extension != ".csv" && extension != ".vcd" {
			paths = append(paths, filepath.Join(data, entry.Name()))
		}
	}
	return slices.ContainsFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && info.Mode().IsRegular() && os.SameFile(info, target)
	})
}
