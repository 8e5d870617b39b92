package traces

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/plcmon/plcmon/internal/extsort"
)

const (
	sortBudget   = 16 << 20 // bytes of samples that are sorted in memory
	mostChannels = 200_000
	longestName  = 1024
)

// sample is one value of one channel. An empty cell is an unknown value.
type sample struct {
	instant
	channel int
	line    int
	cell    []byte
}

// channel is one of a file's own signals, whether or not it is asked for.
type channel struct {
	name    string
	wanted  bool  // it may feed a signal, so its values are kept
	signals []int // that it feeds
	lastRow int64 // that had a sample of it
}

// samples makes rows of values that come one by one, in any order.
// A format adds its channels and samples, and then calls sort.
type samples struct {
	input    *input
	parser   cellParser
	stamp    func(row *Scan, when instant)
	wanted   func(name string) bool
	channels []channel
	sorter   *extsort.Sorter
	record   []byte

	rows int64
	head sample // the next in order, unless done
	done bool
}

func newSamples(in *input, stamp func(*Scan, instant)) *samples {
	return &samples{input: in, parser: newCellParser(in), stamp: stamp, wanted: in.wanted(), sorter: extsort.New(sortBudget)}
}

func (s *samples) addChannel(name string) (int, error) {
	if len(s.channels) == mostChannels {
		return 0, fmt.Errorf("the trace names more than the limit of %d signals; export fewer", mostChannels)
	}
	if len(name) > longestName {
		return 0, fmt.Errorf("a signal's name is longer than the limit of %d bytes; shorten it", longestName)
	}
	s.channels = append(s.channels, channel{name: name, wanted: s.wanted(name)})
	return len(s.channels) - 1, nil
}

func (s *samples) add(one sample) error {
	s.record = binary.AppendUvarint(s.record[:0], uint64(one.channel))
	s.record = binary.AppendUvarint(s.record, uint64(one.line))
	s.record = binary.AppendVarint(s.record, int64(one.offset/60))
	if s.channels[one.channel].wanted {
		s.record = append(s.record, one.cell...)
	}
	return s.input.locate(s.sorter.Add(int64(one.at), s.record))
}

// sort finds each signal's channel, and makes ready for next.
func (s *samples) sort() error {
	if len(s.channels) == 0 {
		return s.input.noScans()
	}
	offered := make([]string, len(s.channels))
	for i, c := range s.channels {
		offered[i] = c.name
	}
	bound, err := s.input.bind(offered, 0)
	if err != nil {
		return err
	}
	for signal, i := range bound {
		s.channels[i].signals = append(s.channels[i].signals, signal)
	}
	if err := s.sorter.Sort(); err != nil {
		return s.input.locate(err)
	}
	return s.advance()
}

func (s *samples) advance() error {
	at, record, err := s.sorter.Next()
	if s.done = errors.Is(err, io.EOF); s.done {
		return nil
	} else if err != nil {
		return s.input.locate(err)
	}
	channel, n := binary.Uvarint(record)
	line, m := binary.Uvarint(record[n:])
	minutes, k := binary.Varint(record[n+m:])
	s.head = sample{instant{time.Duration(at), 60 * int(minutes)}, int(channel), int(line), record[n+m+k:]}
	return nil
}

// next makes a row of the samples of one time, up to one whose channel is in the row already.
func (s *samples) next(row *Scan) error {
	if s.done {
		return io.EOF
	}
	s.rows++
	at := s.head.at
	s.stamp(row, s.head.instant)
	row.Line = s.head.line
	for !s.done && s.head.at == at && s.channels[s.head.channel].lastRow != s.rows {
		c := &s.channels[s.head.channel]
		c.lastRow = s.rows
		for _, signal := range c.signals {
			if err := s.parser.set(row, signal, s.head.cell, s.head.line); err != nil {
				return err
			}
		}
		if err := s.advance(); err != nil {
			return err
		}
	}
	return nil
}

func (s *samples) close() error { return s.sorter.Close() }
