package delimited

// Window returns the text from the start of the last row to the end of what is in memory, and that row's length.
// The length is 0 unless the row is one whole line. The text is valid until the next call of Next.
func (r *Reader) Window() (text []byte, rowLength int) {
	if n := len(r.row); n == 0 || r.row[n-1] != '\n' || r.nextLine != r.Line+1 {
		return nil, 0
	}
	return r.row[:len(r.row)+len(r.unread)], len(r.row)
}

// Pass moves over rows of the Window that are laid out like the last one.
func (r *Reader) Pass(rows int) {
	length := len(r.row)
	r.row, r.unread = r.unread[(rows-1)*length:rows*length], r.unread[rows*length:]
	r.Line, r.nextLine = r.Line+rows, r.nextLine+rows
}
