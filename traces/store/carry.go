package store

import (
	"database/sql"

	"github.com/klauspost/compress/zstd"
)

// A carry is what a recording has written, and needs again to go on in a new file:
// each scan of a chunk is stored as its difference from the one before.
type carry struct {
	db     *sql.DB // that has it
	chunk  piece   // all of the open one
	learnt []Learnt
}

func (c *carry) add(written *backlog) {
	c.learnt = append(c.learnt, written.learnt...)
	for _, p := range written.pieces {
		if p.isLast {
			p = piece{}
		} else {
			p.data = append(c.chunk.data, p.data...)
		}
		c.chunk = p
	}
}

func (c *carry) insert(tx *sql.Tx, recording *Recording, packer *zstd.Encoder) error {
	b := backlog{learnt: c.learnt}
	if c.chunk.upTo > 0 {
		b.pieces = []piece{c.chunk}
		// A file that was restored from a backup may have a part of the chunk.
		_, err := tx.Exec("DELETE FROM chunks WHERE first_scan = ? AND recording = (SELECT number FROM recordings WHERE id = ?)", c.chunk.firstScan, recording.ID)
		if err != nil {
			return err
		}
	}
	return b.insert(tx, recording, packer)
}
