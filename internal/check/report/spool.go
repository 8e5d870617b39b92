package report

import (
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/klauspost/compress/s2"
)

// spoolMemory is how many bytes of violations are held in memory before they move to a file.
const spoolMemory = 4 << 20

// A spool gathers several JSON lists, or other texts, at once, however long they grow.
type spool struct {
	lists    []list
	item     []byte // the latest, kept for its room
	packed   []byte // likewise
	inMemory int
	file     *os.File // nil until it is needed
	size     int64
	named    bool  // the file is still to be removed
	err      error // the first failure; the lists are incomplete after it
}

// A list is its parts in the file, then its tail. Items are separated by commas.
type list struct {
	items int64
	file  *os.File
	last  piece
	tail  []byte
}

// A piece is a part of a list in the file, compressed, since that costs less than writing it all.
// The one before it is noted just after its end, so that a list takes no memory for its parts.
type piece struct{ start, length int64 }

const noteSize = 16

func newSpool(lists int) *spool { return &spool{lists: make([]list, lists)} }

func (s *spool) add(l *list, v *Violation) {
	s.item = s.item[:0]
	if l.items++; l.items > 1 {
		s.item = append(s.item, ',')
	}
	s.item = v.appendJSON(s.item)
	s.extend(l, s.item)
}

// extend adds text to one of the lists as it is.
func (s *spool) extend(l *list, text []byte) {
	if s.err != nil {
		return
	}
	l.tail = append(l.tail, text...)
	if s.inMemory += len(text); s.inMemory > spoolMemory {
		if err := s.spill(); err != nil {
			s.err = fmt.Errorf("cannot keep so long a report in a temporary file: %w; set TMPDIR to a folder with room, or use --format text", err)
		}
	}
}

func (s *spool) spill() error {
	if s.file == nil {
		file, err := os.CreateTemp("", "plcmon-violations-")
		if err != nil {
			return err
		}
		// Where an open file can be removed, not even a kill leaves it behind.
		s.file, s.named = file, os.Remove(file.Name()) != nil
	}
	for i := range s.lists {
		l := &s.lists[i]
		if len(l.tail) == 0 {
			l.tail = nil
			continue
		}
		s.packed = s2.Encode(s.packed[:cap(s.packed)], l.tail)
		s.packed = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(s.packed, uint64(l.last.start)), uint64(l.last.length))
		n, err := s.file.Write(s.packed)
		if err != nil {
			return err
		}
		if cap(l.tail) > 4*len(l.tail) { // Only a list that is still busy keeps its room.
			l.tail = nil
		}
		l.file, l.last, l.tail = s.file, piece{s.size, int64(n) - noteSize}, l.tail[:0]
		s.size += int64(n)
	}
	s.inMemory = 0
	return nil
}

// writeLists writes the items of several lists as one.
func writeLists(w io.Writer, lists []*list) error {
	separator := ""
	for _, l := range lists {
		if l.items == 0 {
			continue
		}
		if _, err := io.WriteString(w, separator); err != nil {
			return err
		}
		if err := l.writeTo(w); err != nil {
			return err
		}
		separator = ","
	}
	return nil
}

func (l *list) writeTo(w io.Writer) error {
	var parts []piece
	for p, note := l.last, make([]byte, noteSize); p.length > 0; {
		if _, err := l.file.ReadAt(note, p.start+p.length); err != nil {
			return err
		}
		parts, p = append(parts, p), piece{int64(binary.BigEndian.Uint64(note)), int64(binary.BigEndian.Uint64(note[8:]))}
	}
	var packed, text []byte
	for _, p := range slices.Backward(parts) {
		packed = slices.Grow(packed[:0], int(p.length))[:p.length]
		_, err := l.file.ReadAt(packed, p.start)
		if err == nil {
			text, err = s2.Decode(text, packed)
		}
		if err == nil {
			_, err = w.Write(text)
		}
		if err != nil {
			return err
		}
	}
	_, err := w.Write(l.tail)
	return err
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		if s.named {
			os.Remove(s.file.Name())
		}
	}
	*s = spool{err: fs.ErrClosed}
}
