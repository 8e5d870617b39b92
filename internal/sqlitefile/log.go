package sqlitefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"maps"
)

// The layouts here, in pages.go and in rows.go are those of https://sqlite.org/fileformat.html.
const logHeader, frameHeader = 32, 24

// A writeAheadLog is the committed pages of a log, those after a bad frame included.
type writeAheadLog struct {
	offsets map[uint32]int64 // by page
	// cutOff counts the commits after a bad frame. SQLite drops them without a word.
	cutOff int
	// isStale says that the file is newer. SQLite would put the old pages over it.
	isStale bool
}

// isDamaged is false for a last commit that a power cut has torn.
func (l writeAheadLog) isDamaged() bool { return l.cutOff > 1 || l.isStale }

// readLog checks each frame against the sum that is stored in the one before, so that a bad frame costs only itself and the next.
func readLog(log io.ReaderAt, pageSize int) (writeAheadLog, error) {
	l, open := writeAheadLog{offsets: map[uint32]int64{}}, map[uint32]int64{}
	head, frame := make([]byte, logHeader), make([]byte, frameHeader+pageSize)
	if _, err := log.ReadAt(head, 0); err != nil {
		return l, ignoreEOF(err)
	}
	var order binary.ByteOrder = binary.NativeEndian
	if string(head[:3]) == "\x37\x7f\x06" {
		order = [2]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}[head[3]&1]
	}
	var salt []byte
	previous := storedSum(head[24:])
	isBroken := addToSum([2]uint32{}, head[:24], order) != previous || head[0] == 0
	if !isBroken {
		salt = head[16:24]
	}
	for at := int64(logHeader); ; at += int64(len(frame)) {
		if _, err := log.ReadAt(frame, at); err != nil {
			return l, ignoreEOF(err)
		}
		page, sum := binary.BigEndian.Uint32(frame), storedSum(frame[16:])
		isSound := page != 0 && addToSum(addToSum(previous, frame[:8], order), frame[frameHeader:], order) == sum
		if previous = sum; isSound && salt == nil {
			salt = bytes.Clone(frame[8:16])
		}
		if !isSound || !bytes.Equal(salt, frame[8:16]) { // Another salt is left over from before the log began again.
			isBroken = true
			continue
		}
		if open[page] = at + frameHeader; binary.BigEndian.Uint32(frame[4:]) != 0 {
			maps.Copy(l.offsets, open)
			if clear(open); isBroken {
				l.cutOff++
			}
		}
	}
}

func storedSum(data []byte) [2]uint32 {
	return [2]uint32{binary.BigEndian.Uint32(data), binary.BigEndian.Uint32(data[4:])}
}

func addToSum(sum [2]uint32, data []byte, order binary.ByteOrder) [2]uint32 {
	for ; len(data) >= 8; data = data[8:] {
		sum[0] += order.Uint32(data) + sum[1]
		sum[1] += order.Uint32(data[4:]) + sum[0]
	}
	return sum
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
