package sqlitefile

import (
	"cmp"
	"context"
	"database/sql/driver"
	"encoding/binary"
	"iter"
	"math"
	"os"
	"slices"
)

const (
	magic      = "SQLite format 3\x00"
	headerSize = 100

	indexInterior, tableInterior, indexLeaf, tableLeaf = 2, 5, 10, 13
)

// pages reads a file and its log without SQLite, which stops at the first fault, and would change them.
type pages struct {
	main, log *os.File // either may be nil
	size      int
	count     uint32
	logged    writeAheadLog
}

func readHeader(main *os.File) (header []byte, isSound bool) {
	header = make([]byte, headerSize)
	_, err := main.ReadAt(header, 0)
	return header, err == nil && string(header[:len(magic)]) == magic
}

func (f Format) openPages(main, log *os.File) (_ *pages, err error) {
	p := &pages{main: main, log: log, size: cmp.Or(f.PageSize, 4096)}
	if header, isSound := readHeader(main); isSound {
		if size := int(binary.BigEndian.Uint16(header[16:])); size >= 512 && size&(size-1) == 0 {
			p.size = size
		}
	}
	p.count = uint32(min(sizeOf(main)/int64(p.size), math.MaxInt32))
	if log == nil {
		return p, nil
	}
	alone := *p
	p.logged, err = readLog(log, p.size)
	for page := range p.logged.offsets {
		p.count = max(p.count, page)
	}
	if len(p.logged.offsets) > 0 {
		if shown, isKnown := p.clock(); isKnown {
			if later, _ := alone.clock(); later > shown {
				alone.logged.isStale = true
				return &alone, err
			}
		}
	}
	return p, err
}

// clock returns what the file's Clock shows. That never goes back, so a log in which it is behind is older than the file.
func (p *pages) clock() (shown int64, isKnown bool) {
	reached := make([]bool, p.count+1)
	for r := range p.records(p.walk(context.Background(), p.roots(reached)["clock"], reached)) {
		if len(r.values) == 2 {
			shown, isKnown = r.values[1].(int64)
		}
	}
	return shown, isKnown
}

// roots returns the first page of each table and index.
func (p *pages) roots(reached []bool) map[string]uint32 {
	roots := map[string]uint32{}
	for entry := range p.records(p.walk(context.Background(), 1, reached)) {
		if len(entry.values) >= 4 {
			name, _ := entry.values[1].(string)
			root, _ := entry.values[3].(int64)
			roots[name] = uint32(root)
		}
	}
	return roots
}

// walk returns the pages of a tree that hold records, and marks all its pages as reached.
func (p *pages) walk(ctx context.Context, root uint32, reached []bool) (found []uint32) {
	for queue := []uint32{root}; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		if number := queue[0]; number <= p.count && !reached[number] {
			n := p.node(number)
			if reached[number], queue = true, append(queue, n.children...); len(n.cells) > 0 {
				found = append(found, number)
			}
		}
	}
	slices.Sort(found)
	return found
}

func (p *pages) records(numbers []uint32) iter.Seq[record] {
	return func(yield func(record) bool) {
		for _, number := range numbers {
			n := p.node(number)
			for _, cell := range n.cells {
				if !yield(p.record(n.kind, cell)) {
					return
				}
			}
		}
	}
}

func sizeOf(file *os.File) int64 {
	if info, err := file.Stat(); err == nil {
		return info.Size()
	}
	return 0
}

// read returns zeros for a page that cannot be read.
func (p *pages) read(number uint32) []byte {
	file, offset := p.main, (int64(number)-1)*int64(p.size)
	if at, isLogged := p.logged.offsets[number]; isLogged {
		file, offset = p.log, at
	}
	data := make([]byte, p.size)
	if _, err := file.ReadAt(data, offset); err != nil {
		clear(data)
	}
	return data
}

// isFree looks a page up in the pointer map, which each file has, since it vacuums itself.
func (p *pages) isFree(number uint32) bool {
	const entrySize, free = 5, 2
	if number < 2 {
		return false
	}
	place := (number - 2) % uint32(p.size/entrySize+1)
	return place == 0 || p.read(number - place)[entrySize*(place-1)] == free
}

// A node is a page of a tree. It has no cells if the page is none.
type node struct {
	kind     byte
	cells    [][]byte // each runs to the end of the page
	children []uint32
}

func (p *pages) node(number uint32) (n node) {
	data := p.read(number)
	head := data
	if number == 1 {
		head = data[headerSize:]
	}
	pointers, isInterior := head[8:], head[0] == indexInterior || head[0] == tableInterior
	if isInterior {
		pointers, n.children = head[12:], []uint32{binary.BigEndian.Uint32(head[8:])}
	} else if head[0] != indexLeaf && head[0] != tableLeaf {
		return n
	}
	n.kind = head[0]
	for i := range min(int(binary.BigEndian.Uint16(head[3:])), len(pointers)/2) {
		at := int(binary.BigEndian.Uint16(pointers[2*i:]))
		if at < 8 || at+4 > len(data) {
			continue
		}
		if isInterior {
			n.children, at = append(n.children, binary.BigEndian.Uint32(data[at:])), at+4
		}
		if n.kind != tableInterior {
			n.cells = append(n.cells, data[at:])
		}
	}
	return n
}

// A record is the values of a cell. If its end is lost, it has fewer values than columns.
type record struct {
	rowid   int64
	columns int
	values  []driver.Value
}

func (p *pages) record(kind byte, cell []byte) (r record) {
	length, cell := varint(cell)
	most, least := (p.size-12)*64/255-23, (p.size-12)*32/255-23
	if kind == tableLeaf {
		most = p.size - 35
		r.rowid, cell = varint(cell)
	}
	if length <= 0 || length > math.MaxInt32 {
		return r
	}
	local := int(length)
	if local > most {
		if local = least + (local-least)%(p.size-4); local > most {
			local = least
		}
	}
	if local > len(cell) {
		return r
	}
	payload := slices.Clip(cell[:local])
	for next := cell[local:]; len(payload) < int(length) && len(next) >= 4; {
		number := binary.BigEndian.Uint32(next)
		next = p.read(number)
		part := next[4:min(p.size, 4+int(length)-len(payload))]
		if len(part) > 8 && !slices.ContainsFunc(next, func(b byte) bool { return b != 0 }) || len(payload) > int(p.count)*p.size {
			break
		}
		payload = append(payload, part...)
	}
	r.decode(payload)
	return r
}

func (r *record) decode(payload []byte) {
	length, rest := varint(payload)
	begin := len(payload) - len(rest)
	if length < int64(begin) || length > int64(len(payload)) {
		return
	}
	for types, body := payload[begin:length], payload[length:]; len(types) > 0; r.columns++ {
		var serial int64
		serial, types = varint(types)
		size := (serial - 12) / 2
		if 0 <= serial && serial < 12 {
			size = [12]int64{0, 1, 2, 3, 4, 6, 8, 8}[serial]
		}
		if len(r.values) == r.columns && 0 <= size && size <= int64(len(body)) {
			r.values, body = append(r.values, value(serial, body[:size])), body[size:]
		}
	}
}

func value(serial int64, data []byte) driver.Value {
	switch {
	case serial >= 12 && serial%2 == 0:
		return data
	case serial >= 12:
		return string(data)
	case serial == 8, serial == 9:
		return serial - 8
	case len(data) == 0:
		return nil
	case serial == 7:
		return math.Float64frombits(binary.BigEndian.Uint64(data))
	}
	n := int64(int8(data[0]))
	for _, b := range data[1:] {
		n = n<<8 | int64(b)
	}
	return n
}

func varint(data []byte) (n int64, rest []byte) {
	for i, b := range data {
		if i == 8 {
			return n<<8 | int64(b), data[9:]
		}
		if n = n<<7 | int64(b&0x7F); b < 0x80 {
			return n, data[i+1:]
		}
	}
	return -1, nil
}
