package alarm

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/internal/sqlitefile"
)

const diskAdvice = "Check the health of the data folder's disk, and that nothing else changes the folder. An old file that was kept can then be deleted."

// ObserveLosses is the part of Observe that raises an alarm for what is over, but that somebody must know of.
func (b *Board) ObserveLosses(h health.State) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.observeLosses(h)
}

func (b *Board) observeLosses(h health.State) {
	b.observeLoss(h.StoreDamage, Alarm{
		ID: identify(Store, "", "recordings"), Kind: Store, Description: "The file of recordings was damaged or deleted", Advice: diskAdvice,
	})
	for _, plc := range h.PLCs {
		b.observeLoss(plc.Fault, Alarm{
			ID: identify(Internal, plc.Name, ""), Kind: Internal, PLC: plc.Name, Description: "A fault in plcmon has interrupted the monitoring",
			Advice: `Look at the machine, since a violation may have been missed. Report the fault, with the log and the scans from "plcmon dump".`,
		})
	}
}

func (b *Board) observeOwnLoss() {
	loss := b.file.Loss()
	b.observeLoss(health.Incident{At: loss.Found, Account: loss.String()}, Alarm{
		ID: identify(Store, "", "damage"), Kind: Store, Description: "The file of alarms was damaged or deleted", Advice: diskAdvice,
	})
}

func (b *Board) observeLoss(incident health.Incident, a Alarm) {
	if incident.At.IsZero() {
		return
	}
	a.Priority, a.Message = edtl.PriorityHigh, b.options.Redact(incident.Account)
	if !incident.At.Equal(b.observed.incidents[a.ID]) {
		b.observed.incidents[a.ID] = incident.At
		b.reportLoss(a)
	} else if r := b.records[a.ID]; r != nil && r.Message != a.Message {
		r.Message = a.Message
		b.markUnsaved(r)
	}
}

// unsaveAll has a new file get all that is in memory.
func (b *Board) unsaveAll() {
	for id := range b.records {
		b.unsaved[id] = true
	}
	for _, q := range b.queues {
		q.unsaved, q.saved = true, 0
	}
}

// salvageState adds the alarms and the notifications of old files to a new one.
func (f *file) salvageState(db *sql.DB) error {
	for _, remains := range f.Remains() {
		old, err := remains.Read(context.Background(), db)
		if err != nil {
			return err
		}
		err = sqlitefile.Update(context.Background(), db, func(tx *sql.Tx) error {
			w, receivers := writer{tx: tx}, map[string]bool{}
			for row := range old.Rows("alarms") {
				r, isSound := parse[record](row)
				w.insertIf(isSound && r.ID == row.Text("id"), "alarms", row)
			}
			for row := range old.Rows("receivers") {
				told, isSound := parse[toldState](row)
				isSound = isSound && row.Text("key") != "" && told.Told != nil && told.isWhole()
				receivers[row.Text("key")] = receivers[row.Text("key")] || isSound
				w.insertIf(isSound, "receivers", row)
			}
			for row := range old.Rows("outbox") {
				n, isSound := parse[Notification](row)
				w.insertIf(isSound && n.ID != "" && receivers[row.Text("receiver")], "outbox", row)
			}
			return w.err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// salvageHistory adds the history of old files. That can take long, so the Board works meanwhile.
func (f *file) salvageHistory(ctx context.Context, db *sql.DB) error {
	const perCommit = 1000
	for _, remains := range f.Remains() {
		old, err := remains.Read(ctx, db)
		if err != nil {
			return err
		}
		var batch []sqlitefile.Row
		commit := func(table string) error {
			return sqlitefile.Update(context.Background(), db, func(tx *sql.Tx) error {
				w := writer{tx: tx, err: ctx.Err()}
				for _, row := range batch {
					w.insertIf(true, table, row)
				}
				batch = nil
				return w.err
			})
		}
		events := 0
		for row := range old.Rows("events") {
			if _, isSound := parse[Event](row); isSound {
				batch, events = append(batch, row), events+1
			}
			if len(batch) == perCommit {
				if err := commit("events"); err != nil {
					return err
				}
			}
		}
		if err := commit("events"); err != nil {
			return err
		}
		batch = slices.Collect(old.Rows("runs"))
		if err := commit("runs"); err != nil {
			return err
		}
		f.Saved(remains, fmt.Sprintf("The alarms and unsent notifications that could be read are saved. Lines of history saved: %d.", events))
	}
	return nil
}

// upkeep saves the history of old files, and looks for damage, until ctx ends.
func (b *Board) upkeep(ctx context.Context) {
	const checkPeriod, checkShare = time.Minute, 500
	ticks := time.NewTicker(tick)
	defer ticks.Stop()
	for nextCheck, nextSalvage := time.Now().Add(checkPeriod), (time.Time{}); ; {
		if began, db := time.Now(), b.file.db.Load(); db != nil && !began.Before(nextSalvage) {
			err := panics.Catch(func() error { return b.file.salvageHistory(ctx, db) })
			if err != nil && ctx.Err() == nil {
				b.options.Log.Warn("cannot save the old alarm history yet", "error", err)
				nextSalvage = time.Now().Add(checkPeriod)
			}
			if err == nil && began.After(nextCheck) {
				if err = b.file.check(ctx); err != nil { // SQLite may report a read that fails once as damage.
					err = b.file.check(ctx)
				}
				nextCheck = time.Now().Add(max(checkPeriod, checkShare*time.Since(began)))
			}
			b.file.suspect(db, err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks.C:
		}
	}
}

func (f *file) check(ctx context.Context) error {
	db, err := format().Open(f.path)
	if err != nil {
		return err
	}
	defer db.Close()
	return sqlitefile.CheckPages(ctx, db)
}

// A finding is damage in the file that db has open.
type finding struct {
	db  *sql.DB
	err error
}

// suspect has the next save set the file aside, if err shows damage. Any goroutine may call it.
func (f *file) suspect(db *sql.DB, err error) {
	if sqlitefile.IsDamage(err) {
		f.found.Store(&finding{db, err})
	}
}

// closeIfLost closes a file that is damaged or gone.
func (f *file) closeIfLost() {
	if f.CloseIfGone() {
		f.db.Store(nil)
	} else if found := f.found.Swap(nil); found != nil && f.db.CompareAndSwap(found.db, nil) {
		f.SetAside(found.err)
	}
}

func parse[T any](row sqlitefile.Row) (body T, isSound bool) {
	err := json.Unmarshal([]byte(row.Text("body")), &body)
	return body, err == nil
}

func (w *writer) insertIf(isSound bool, table string, row sqlitefile.Row) {
	if isSound && w.err == nil {
		w.err = row.Insert(w.tx, table)
	}
}
