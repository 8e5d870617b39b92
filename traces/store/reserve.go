package store

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// The reserve is a file that is given up when the disk is full, to make room for noting the loss.
const (
	reserveName = "reserve"
	reserveSize = 256 << 10
)

func makeReserve(folder string) error {
	path := filepath.Join(folder, reserveName)
	if info, err := os.Stat(path); err == nil && info.Size() == reserveSize {
		return nil
	}
	filling := make([]byte, reserveSize)
	rand.Read(filling) // A file system may compress zeros away.
	return os.WriteFile(path, filling, 0o600)
}

func freeReserve(folder string) { _ = os.Remove(filepath.Join(folder, reserveName)) }

// makeRoom gives up the reserve, and uses its space to empty the write-ahead log, which may be what fills the disk.
func (w *Writer) makeRoom() error {
	if err := w.lock.Hold(w.folder); err != nil {
		return err
	}
	freeReserve(w.folder)
	if err := w.openDatabase(); err != nil {
		return err
	}
	_ = sqlitefile.EmptyLog(w.db) // If it fails, so may the next write, and that is reported.
	return nil
}

// retry writes once more, in the room that can be made. Only the last write of all may take that of the reserve.
func (w *Writer) retry(recorders []*Recorder, backlogs []backlog, isLast bool) error {
	err := w.makeRoom()
	if err == nil && !isLast {
		err = makeReserve(w.folder)
	}
	if err != nil {
		return err
	}
	return w.write(recorders, backlogs)
}

// markHoles spends the reserve on noting how far each recording has come.
// If its scans never reach the disk, it then ends blind instead of seeming whole.
func (w *Writer) markHoles(recorders []*Recorder) {
	if w.makeRoom() != nil {
		return
	}
	extents := make([]backlog, len(recorders))
	for i, r := range recorders {
		b := r.offer()
		extents[i] = backlog{extent: b.extent, lostScans: b.extent.scans}
	}
	_ = w.write(recorders, extents) // The failure that led here has been reported.
}
