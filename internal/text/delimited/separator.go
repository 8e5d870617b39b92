package delimited

import "bytes"

// declaredSeparator reads Excel's own hint, a first line such as sep=;
func declaredSeparator(sample []byte) (byte, bool) {
	rest, ok := bytes.CutPrefix(sample, []byte("sep="))
	if !ok || len(rest) < 2 || rest[1] != '\r' && rest[1] != '\n' || !bytes.ContainsAny(rest[:1], "\t;,|:") {
		return 0, false
	}
	return rest[0], true
}

// detectSeparator picks the mark that divides the longest run of rows into equally many cells.
// A comma wins only outright, since it is also a decimal mark; a bar likewise, since it is an operator.
// Spaces count only where nothing else does, and only if they divide every row alike.
func detectSeparator(sample []byte) byte {
	best, bestRun := byte(','), 0
	for _, separator := range []byte{'\t', ';', ',', '|'} {
		if bytes.IndexByte(sample, separator) < 0 {
			continue
		}
		if run, _ := longestRun(sample, separator); run > bestRun {
			best, bestRun = separator, run
		}
	}
	if bestRun == 0 {
		if run, rows := longestRun(sample, ' '); run == rows && rows > 1 {
			return ' '
		}
	}
	return best
}

// longestRun returns how many rows on end have one number of cells above one, and how many rows it saw.
func longestRun(sample []byte, separator byte) (longest, rows int) {
	const enough = 200
	r := Reader{Separator: separator, unread: sample, drained: true}
	for run, width := 0, 0; rows < enough; rows++ {
		cells, err := r.Next()
		if err != nil {
			break
		}
		if len(cells) != width {
			run, width = 0, len(cells)
		}
		if run++; width > 1 {
			longest = max(longest, run)
		}
	}
	return longest, rows
}
