package sqlitefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// ErrInUse is wrapped by the error of a folder that another process has locked.
var ErrInUse = errors.New("another plcmon is recording")

// Lock keeps other processes from writing in a data folder. Its zero value holds nothing.
type Lock struct {
	// The folder itself is locked where the system allows that, since its file "lock" can be deleted, or impossible to make.
	folder, file heldPath
}

type heldPath struct {
	lock *flock.Flock
	info fs.FileInfo
}

// Hold makes the folder if need be, and takes the lock. Further calls take it again if the folder or its file has been deleted.
func (l *Lock) Hold(folder string) error {
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return fmt.Errorf("cannot make the data folder: %w", err)
	}
	err := l.folder.hold(folder, os.O_RDONLY)
	if !errors.Is(err, ErrInUse) {
		err = l.file.hold(filepath.Join(folder, "lock"), os.O_RDONLY|os.O_CREATE)
	}
	if errors.Is(err, ErrInUse) {
		return errors.Join(fmt.Errorf(`%w in %s; stop it, or name another folder under "data"`, err, folder), l.Close())
	} else if err != nil {
		return fmt.Errorf("cannot lock the data folder: %w", err)
	}
	return nil
}

func (h *heldPath) hold(path string, flag int) error {
	if h.lock != nil && !isGone(path, h.info) {
		return nil
	}
	lock := flock.New(path, flock.SetFlag(flag))
	if locked, err := lock.TryLock(); err != nil {
		return err
	} else if !locked {
		return ErrInUse
	}
	info, err := lock.Stat()
	err = errors.Join(err, h.release())
	h.lock, h.info = lock, info
	return err
}

func (h *heldPath) release() (err error) {
	if h.lock != nil {
		err, h.lock = h.lock.Close(), nil
	}
	return err
}

// Close frees the folder.
func (l *Lock) Close() error { return errors.Join(l.file.release(), l.folder.release()) }
