package sheet

import "bytes"

// declaredSeparator reads Excel's own hint, a first line such as sep=;
func declaredSeparator(sample []byte) (byte, bool) {
	rest, ok := bytes.CutPrefix(sample, []byte("sep="))
	if !ok || len(rest) < 2 || rest[1] != '\r' && rest[1] != '\n' || !bytes.ContainsAny(rest[:1], "\t;,|:") {
		return 0, false
	}
	return rest[0], true
}

// detectSeparator picks the mark that divides the most rows of the sample into equally many cells.
// A comma wins only outright, since it is also a decimal mark; a bar likewise, since it is an operator.
func detectSeparator(sample []byte) byte {
	best, bestRows := byte(','), 0
	for _, separator := range []byte{'\t', ';', ',', '|'} {
		if rows := rowsAlike(sample, separator); rows > bestRows {
			best, bestRows = separator, rows
		}
	}
	return best
}

// rowsAlike returns how many rows share the commonest number of cells above one.
func rowsAlike(sample []byte, separator byte) int {
	const enough = 200
	r := Reader{Separator: separator, unread: sample, drained: true}
	rowsByCells, most := map[int]int{}, 0
	for range enough {
		cells, err := r.Next()
		if err != nil {
			break
		}
		if len(cells) > 1 {
			rowsByCells[len(cells)]++
			most = max(most, rowsByCells[len(cells)])
		}
	}
	return most
}
