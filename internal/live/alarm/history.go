package alarm

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
)

// maxExamined is how many stored events one call of History looks at, however few of them it selects.
const maxExamined = 5000

// A Selection narrows the history. Its zero value selects all of it.
type Selection struct {
	PLC        string
	Priorities []edtl.Priority
	// From and To are both included.
	From, To time.Time
	// After and Before are IDs of events, and are not included.
	After, Before int64
}

// span returns From and To as the file holds times.
func (s Selection) span() (from, to int64) {
	from, to = 0, math.MaxInt64
	if !s.From.IsZero() {
		from = s.From.UnixMicro()
	}
	if !s.To.IsZero() {
		to = s.To.UnixMicro()
	}
	return from, to
}

func (s Selection) selects(e Event) bool {
	from, to := s.span()
	return from <= e.Time.UnixMicro() && e.Time.UnixMicro() <= to &&
		(s.PLC == "" || strings.EqualFold(s.PLC, e.Alarm.PLC)) &&
		(len(s.Priorities) == 0 || slices.Contains(s.Priorities, e.Alarm.Priority))
}

// A Page is a part of the history.
type Page struct {
	// Events has the newest first.
	Events []Event
	// Next is the Before of the next older page, or 0 if there is none. A page may be empty and still have a Next.
	Next int64
	// Latest is the After that selects only what happens from now on.
	Latest int64
	// Downtimes are those that reach into the selected time, whatever the page. The newest is first.
	Downtimes []Downtime
}

// History returns up to limit selected events.
func (b *Board) History(ctx context.Context, s Selection, limit int) (Page, error) {
	b.mu.Lock()
	unsaved, page := b.unsavedEvents, Page{Latest: b.serial}
	b.mu.Unlock()
	s.Before = min(cmp.Or(s.Before, math.MaxInt64), page.Latest+1)
	// look returns whether the page can take more.
	look := func(e Event) bool {
		if s.selects(e) {
			if len(page.Events) == limit {
				page.Next = s.Before
				return false
			}
			page.Events = append(page.Events, e)
		}
		s.Before = e.ID
		return true
	}
	for _, e := range slices.Backward(unsaved) {
		if s.After < e.ID && e.ID < s.Before && !look(e) {
			break
		}
	}
	db := b.file.db.Load()
	if db == nil {
		return page, nil
	}
	if page.Next == 0 {
		examined, err := eachEvent(ctx, db, s, look)
		if b.file.suspect(db, err); err != nil {
			return page, err
		}
		if examined == maxExamined {
			page.Next = s.Before
		}
	}
	var err error
	page.Downtimes, err = downtimes(ctx, db, s)
	b.file.suspect(db, err)
	return page, err
}

// eachEvent shows look up to maxExamined events within the selected times and IDs, the newest first, until it returns false.
func eachEvent(ctx context.Context, db *sql.DB, s Selection, look func(Event) bool) (examined int, _ error) {
	first, last := s.After+1, s.Before-1
	// IDs follow the clock unless it is set back. So the index says where an old shift lies, and what came since is not read.
	if from, to := s.span(); s.After == 0 && (!s.From.IsZero() || !s.To.IsZero()) {
		var lowest, highest sql.NullInt64
		if err := db.QueryRowContext(ctx, "SELECT min(id), max(id) FROM events INDEXED BY events_by_time WHERE time BETWEEN ? AND ?", from, to).Scan(&lowest, &highest); err != nil {
			return 0, err
		}
		first, last = lowest.Int64, min(last, highest.Int64)
	}
	rows, err := db.QueryContext(ctx, "SELECT body FROM events WHERE id BETWEEN ? AND ? ORDER BY id DESC LIMIT ?", first, last, maxExamined)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	for ; rows.Next(); examined++ {
		var body []byte
		var e Event
		if err := rows.Scan(&body); err != nil {
			return examined, err
		}
		if err := json.Unmarshal(body, &e); err != nil || !look(e) {
			return examined, err
		}
	}
	return examined, rows.Err()
}
