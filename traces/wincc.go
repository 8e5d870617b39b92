package traces

// openWinCC recognises the tag log of a Siemens WinCC panel. Its Time_ms is days since 1899-12-30, times a million.
func openWinCC(t *table) (rowSource, error) {
	layout := longLayout{name: t.column("varname"), value: t.column("varvalue"), stopMark: "$RT_OFF$"}
	timeColumn, validity := t.column("timems"), t.column("validity")
	if min(layout.name, layout.value, timeColumn, validity) < 0 {
		return nil, nil
	}
	if layout.quality = t.newQuality(validity); layout.quality != nil {
		layout.quality.scale = oneIsGood
	}
	if t.TimeColumn == "" || plain(t.TimeColumn) == "timems" {
		layout.clock = t.newClock(timeColumn, wallEpoch, day/1_000_000)
		layout.clock.zero, layout.clock.exact = excelZero, true
	}
	// The last row of a full log counts its entries, and has no time.
	t.numbers.ungrouped, t.closingMark = true, "$RT_COUNT$"
	return layout.open(t)
}
