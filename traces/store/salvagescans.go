package store

import (
	"cmp"
	"database/sql"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

type oldChunk struct {
	row sqlitefile.Row
	// raw holds the pieces of a chunk that was not sealed.
	raw []sqlitefile.Row
}

func (s *salvage) saveScans() error {
	for entry := range s.old.Index("sqlite_autoindex_chunks_1", "recording", "first_scan", "number") {
		s.chunks[entry.Int("number")] = &oldChunk{row: entry}
	}
	for row := range s.old.Rows("chunks") {
		if row.Int("scans") <= chunkSize { // Otherwise it is an extent.
			s.chunks[row.Int("number")] = &oldChunk{row: row}
		}
	}
	u, err := newUnpacker(nil)
	if err != nil {
		return err
	}
	err = s.each(s.old.Rows("pieces"), func(tx *sql.Tx, piece sqlitefile.Row) error {
		chunk := s.chunks[piece.Int("chunk")]
		if chunk == nil || len(piece.Bytes("data")) == 0 {
			return nil
		}
		var err error
		if u.data, err = u.decoder.DecodeAll(piece.Bytes("data"), u.data[:0]); err == nil {
			return s.saveChunk(tx, chunk.row, []sqlitefile.Row{{"up_to": piece["up_to"], "data": u.data}}, piece.Bytes("data"))
		}
		if chunk.row.Int("sealed") == 0 {
			chunk.raw = append(chunk.raw, piece)
		}
		return nil
	})
	if err != nil {
		return err
	}
	var open []sqlitefile.Row
	for _, number := range slices.Sorted(maps.Keys(s.chunks)) {
		if chunk := s.chunks[number]; chunk.raw != nil {
			slices.SortFunc(chunk.raw, func(a, b sqlitefile.Row) int { return cmp.Compare(a.Int("up_to"), b.Int("up_to")) })
			open = append(open, chunk.row)
		}
	}
	return s.each(slices.Values(open), func(tx *sql.Tx, row sqlitefile.Row) error {
		return s.saveChunk(tx, row, s.chunks[row.Int("number")].raw, nil)
	})
}

// readPieces returns the scans up to the first piece that is missing or bad. Those after it would read as other values.
func readPieces(r *savedRecording, pieces []sqlitefile.Row) (data []byte, whole extent) {
	c := newCodec(r.Header)
	c.restart()
	for _, piece := range pieces {
		if piece.Int("up_to") == whole.scans {
			continue
		}
		e := whole
		for in := (input{data: piece.Bytes("data")}); len(in.data) > 0; e.scans++ {
			if c.decode(&in) != nil {
				return data, whole
			}
			e.lastTime, e.lastOrigin = c.scan.Time, numbered.Nanoseconds(c.scan.Origin)
			e.add(e.lastOrigin+int64(e.lastTime), e.scans == 0)
		}
		if e.scans != piece.Int("up_to") {
			break
		}
		data, whole = append(data, piece.Bytes("data")...), e
	}
	return data, whole
}

// saveChunk takes the chunk's length and times from its scans, since its own row may be lost. packed is nil unless it was sealed.
func (s *salvage) saveChunk(tx *sql.Tx, old sqlitefile.Row, pieces []sqlitefile.Row, packed []byte) error {
	r, first := s.recordings[old.Int("recording")], old.Int("first_scan")
	if r == nil {
		return nil
	}
	data, e := readPieces(r, pieces)
	if e.scans == 0 {
		return nil
	}
	s.scans += e.scans
	r.add(first, e)
	const same = " FROM chunks WHERE recording = ? AND first_scan = ?"
	var has int64
	if err := tx.QueryRow("SELECT coalesce(max(scans), 0)"+same, r.number, first).Scan(&has); err != nil || has >= e.scans {
		return err
	}
	if _, err := tx.Exec("DELETE"+same, r.number, first); err != nil {
		return err
	}
	row := maps.Clone(old)
	maps.Copy(row, sqlitefile.Row{
		"recording": r.number, "scans": e.scans, "earliest": e.earliest, "latest": e.latest,
		"sealed": true, "summarized": false, "sent": min(old.Int("sent"), e.scans),
	})
	if err := s.insert(tx, "chunks", row); err != nil {
		return err
	}
	if packed == nil {
		packed = s.writer.packer.EncodeAll(data, nil)
	}
	_, err := tx.Exec("INSERT INTO pieces SELECT number, scans, ?"+same, packed, r.number, first)
	return err
}

func (r *savedRecording) add(first int64, chunk extent) {
	if r.end.scans == 0 || first < r.first {
		r.first = first
	}
	r.end.add(chunk.earliest, r.end.scans == 0)
	r.end.add(chunk.latest, false)
	if end := first + chunk.scans; end > r.end.scans {
		r.end.scans, r.end.lastTime, r.end.lastOrigin = end, chunk.lastTime, chunk.lastOrigin
	}
}

// saveExtents makes up those that are lost from the scans that were saved.
func (s *salvage) saveExtents() error {
	save := func(tx *sql.Tx, row sqlitefile.Row) error {
		if err := s.insert(tx, "extents", row); err != nil {
			return err
		}
		_, err := tx.Exec(`UPDATE extents SET scans = ?2, latest = max(latest, ?3), last_time = ?4, last_origin = ?5 WHERE recording = ?1 AND scans < ?2`,
			row["recording"], row["scans"], row["latest"], row["last_time"], row["last_origin"])
		return err
	}
	err := s.eachOfRecording("extents", func(tx *sql.Tx, row sqlitefile.Row) error {
		if _, isWhole := row["sent"]; !isWhole || row.Int("last_origin")+row.Int("last_time") > row.Int("latest") { // The latter is a chunk.
			return nil
		}
		if err := save(tx, row); err != nil {
			return err
		}
		// A recording that goes on does not know what retention had removed.
		_, err := tx.Exec(`UPDATE extents SET removed = ?2, earliest = ?3 WHERE recording = ?1 AND removed < ?2;
			UPDATE extents SET thinned = max(thinned, ?4) WHERE recording = ?1`, row["recording"], row["removed"], row["earliest"], row.Int("thinned"))
		return err
	})
	if err != nil {
		return err
	}
	var found []sqlitefile.Row
	for _, r := range s.recordings {
		if e := r.end; e.scans > 0 {
			found = append(found, sqlitefile.Row{
				"recording": r.number, "scans": e.scans, "earliest": e.earliest, "latest": e.latest,
				"last_time": int64(e.lastTime), "last_origin": e.lastOrigin, "removed": r.first,
			})
		}
	}
	return s.each(slices.Values(found), save)
}
