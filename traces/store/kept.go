package store

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
)

// evidenceShare divides Options.MaxSize, to give what the evidence may take of a full store.
const evidenceShare = 2

type keeperHolder = storeindex.KeeperHolder

// kept is the evidence, arranged for look-up.
type kept struct {
	violations map[string][]string // by the ID of their recording
	spans      map[string][]span   // by PLC, in order and apart
}

func keptOf(all []storeindex.Evidence) kept {
	k := kept{map[string][]string{}, map[string][]span{}}
	for _, e := range slices.SortedFunc(slices.Values(all), func(a, b storeindex.Evidence) int { return a.Window.From.Compare(b.Window.From) }) {
		recording, _, _ := strings.Cut(e.Violation, "-")
		k.violations[recording] = append(k.violations[recording], e.Violation)
		from, to := Window(e.Window).bounds()
		if spans := k.spans[e.PLC]; len(spans) > 0 && from <= spans[len(spans)-1].latest {
			spans[len(spans)-1].add(to, false)
		} else {
			k.spans[e.PLC] = append(spans, span{from, to})
		}
	}
	return k
}

// needs reports whether some of a PLC's scans in s are evidence.
func (k kept) needs(plc string, s span) bool {
	spans := k.spans[plc]
	i, _ := slices.BinarySearchFunc(spans, s.earliest, func(s span, at int64) int { return cmp.Compare(s.latest, at) })
	return i < len(spans) && spans[i].earliest <= s.latest
}

// addEvidence counts a chunk that has been passed over.
func (gone *removal) addEvidence(c storedChunk) error {
	const rowsSize = 200 // of a chunk without its data, with the indexes
	err := gone.tx.QueryRow(`SELECT (SELECT coalesce(sum(length(data)), 0) FROM pieces WHERE chunk = ?1) + (SELECT coalesce(sum(length(data)), 0) FROM summaries WHERE chunk = ?1),
		EXISTS (SELECT 1 FROM violations WHERE recording = ?2 AND first_scan >= ?3 AND first_scan < ?4)`,
		c.chunk, c.recording, c.firstScan, c.endScan).Scan(&c.size, &c.hasViolation)
	c.size += rowsSize
	gone.passed, gone.passedSize = append(gone.passed, c), gone.passedSize+c.size
	return err
}

// giveUpEvidence returns the oldest chunk that only surrounds a violation, or else the oldest.
func (gone *removal) giveUpEvidence() storedChunk {
	i := max(0, slices.IndexFunc(gone.passed, func(c storedChunk) bool { return !c.hasViolation }))
	c := gone.passed[i]
	gone.passed, gone.passedSize = slices.Delete(gone.passed, i, i+1), gone.passedSize-c.size
	return c
}
