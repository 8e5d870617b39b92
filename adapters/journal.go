package adapters

import (
	"errors"
	"log/slog"
	"time"
)

// journal logs what happens to a link, each thing once.
type journal struct {
	log *slog.Logger

	wasUp     bool
	downSince time.Time // zero unless an outage has been logged
	refused   bool      // a refusal has been logged in this outage

	slowInARow            int
	warnedSlow, warnedGap bool
}

func (j *journal) up() {
	switch {
	case !j.wasUp:
		j.log.Info("connected")
	case !j.downSince.IsZero():
		j.log.Info("link restored", "after", roughly(time.Since(j.downSince)))
	}
	j.wasUp, j.downSince, j.refused = true, time.Time{}, false
}

func (j *journal) down(err error) {
	isNew := j.downSince.IsZero()
	if isNew {
		j.downSince = time.Now()
	}
	switch {
	case errors.Is(err, ErrRefused):
		// This is news even in an outage, or a wrong address would pass for a PLC that is still off.
		if !j.refused {
			j.log.Error("cannot read; scans are blind until this is mended", "error", err)
		}
		j.refused = true
	case isNew && j.wasUp:
		j.log.Warn("link lost; scans are blind until it is back", "error", err)
	case isNew:
		j.log.Warn("cannot reach the PLC; trying until it answers", "error", err)
	}
}

func (j *journal) roundTrip(took, tolerance time.Duration) {
	const habit = 3 // fewer slow replies than this are a hiccup
	if 2*took <= tolerance {
		j.slowInARow = 0
		return
	}
	if j.slowInARow++; j.slowInARow >= habit && !j.warnedSlow {
		j.warnedSlow = true
		j.log.Warn("the tolerance is below two round trips; raise it", "round_trip", roughly(took), "tolerance", tolerance)
	}
}

func (j *journal) gap(length, tolerance time.Duration) {
	if !j.warnedGap {
		j.warnedGap = true
		j.log.Warn("a sample came too late, which makes a blind scan; the report counts any further ones",
			"gap", roughly(length), "tolerance", tolerance)
	}
}

func roughly(d time.Duration) time.Duration { return d.Round(100 * time.Microsecond) }
