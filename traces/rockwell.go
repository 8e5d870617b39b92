package traces

// openRockwell recognises a trend of Rockwell's Logix tools: a Header: row, then rows such as Data,03/25/2024,08:14:03;120,1.
func openRockwell(t *table) (rowSource, error) {
	if !t.findHeadings("header:", "date", "time") {
		return nil, nil
	}
	clock := t.newClock(2, undecided, 0)
	clock.dateColumn, t.numbers.ungrouped = 1, true
	return openWide(t, clock, 0)
}
