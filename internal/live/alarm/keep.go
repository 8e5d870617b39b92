package alarm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

const (
	// maxUnsavedEvents bounds the history that waits in memory for a full disk.
	maxUnsavedEvents = 20_000
	prunePeriod      = time.Minute
)

// start reads the file. On a disk that it cannot write, the Board starts without it.
func (b *Board) start() error {
	if err := b.save(); errors.Is(err, sqlitefile.ErrRefused) {
		return err
	}
	return nil
}

// keep saves changes, and makes those that time alone brings, until ctx ends.
func (b *Board) keep(ctx context.Context) {
	ticks := time.NewTicker(tick)
	defer ticks.Stop()
	var clock sqlitefile.Clock
	for pruned := (time.Time{}); ; {
		select {
		case <-ctx.Done():
			return
		case <-b.wake:
		case <-ticks.C:
			b.expire()
			b.catchUp(maxRepeatsSaved)
		}
		if b.save() == nil && b.options.MaxAge > 0 && time.Since(pruned) >= prunePeriod {
			if pruned = time.Now(); b.file.isOpen() {
				if err := b.file.removeOld(&clock, b.options.MaxAge, b.options.Receivers); err != nil {
					b.options.Log.Warn("cannot remove old alarm history", "error", err)
				}
			}
		}
	}
}

func (b *Board) expire() {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	for id, r := range b.records {
		if !now.Before(r.ShelvedUntil) {
			b.unshelve(r)
		}
		if !r.inView() && now.Sub(r.Cleared) > relapseTime {
			delete(b.records, id)
			b.markUnsaved(r)
		}
	}
	for _, q := range b.queues {
		b.reviewFloods(q)
	}
}

// save commits what has changed, and then lets the notifications among it go, even if it failed.
func (b *Board) save() error {
	err := b.restore()
	c, serial := b.collect()
	c.run = b.runToSave(len(c.events) > 0)
	if err == nil {
		err = b.file.write(c)
		b.file.suspect(b.file.db.Load(), err)
	}
	if err != nil {
		err = fmt.Errorf("cannot keep the alarms: %w", err)
	} else if c.run != nil {
		b.run = *c.run
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	if err != nil && b.saveProblem == nil && !errors.Is(err, sqlitefile.ErrRefused) {
		b.options.Log.Error("alarms work from memory for now, and would not survive a restart", "error", err)
	}
	if b.released = serial; !sqlitefile.IsDamage(err) || !b.file.isOpen() { // The next save mends damage.
		b.saveProblem = err
	}
	b.observeOwnLoss()
	if err == nil {
		b.unsavedEvents = b.unsavedEvents[len(c.events)-countGone(c.events, b.unsavedEvents):]
	} else {
		for id := range c.records {
			b.unsaved[id] = true
		}
	}
	for _, q := range b.queues {
		if _, wasDue := c.queues[q.Key]; err == nil {
			q.saved = serial
		} else if wasDue {
			q.unsaved = true
		}
		wakeUp(q.wake)
	}
	return err
}

// countGone counts the events at the start of earlier that have since been dropped from now.
func countGone(earlier, now []Event) (n int) {
	for n < len(earlier) && earlier[n].ID < now[0].ID {
		n++
	}
	return n
}

// collect copies what is not saved yet, which is all up to the serial that it returns.
func (b *Board) collect() (contents, int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	c := contents{records: map[string]*record{}, events: slices.Clip(b.unsavedEvents), queues: map[string]savedQueue{}}
	for id := range b.unsaved {
		if c.records[id] = nil; b.records[id] != nil {
			c.records[id] = new(*b.records[id])
		}
	}
	clear(b.unsaved)
	for _, q := range b.queues {
		if !q.unsaved {
			continue
		}
		s := savedQueue{toldState: q.clone(), first: math.MaxInt64}
		for _, l := range q.waiting {
			if s.first = min(s.first, l.serial); l.serial > q.saved {
				s.letters = append(s.letters, l)
			}
		}
		c.queues[q.Key], q.unsaved = s, false
	}
	return c, b.serial
}

// restore opens the file unless it is open. What has happened since the start counts over what it holds.
func (b *Board) restore() error {
	if b.file.closeIfLost(); b.file.isOpen() {
		return nil
	}
	if b.options.InUse != nil && b.options.InUse() {
		return sqlitefile.ErrInUse
	}
	c, serial, err := b.file.open(!b.isRestored)
	if err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.serial = max(b.serial, serial); b.isRestored { // What is in memory is complete, and newer than any file.
		for id := range c.records {
			b.unsaved[id] = true
		}
		b.unsaveAll()
		return nil
	}
	b.isRestored = true
	maps.Copy(c.records, b.records)
	b.records = c.records
	for _, q := range b.queues {
		s, ok := c.queues[q.Key]
		if !ok {
			continue
		}
		delete(c.queues, q.Key)
		maps.Copy(s.Told, q.Told)
		maps.Copy(s.Budgets, q.Budgets)
		q.toldState, q.waiting = s.toldState, append(s.letters, q.waiting...)
		b.endForgotten(q)
	}
	for _, s := range c.queues {
		if len(s.letters) > 0 {
			b.options.Log.Warn("notifications wait for a receiver that is no longer configured; put it back to have them sent", "waiting", len(s.letters))
		}
	}
	for _, r := range b.records {
		r.failing = r.failing || r.Active && r.Kind != Violation // A problem that outlasts a restart is not a new one.
		b.announce(r, "")                                        // A receiver may be new.
	}
	return nil
}
