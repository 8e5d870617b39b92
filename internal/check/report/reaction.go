package report

import (
	"cmp"
	"time"

	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/wording"
)

func (r *Report) limitChecked(q Requirement) string {
	return wording.LimitChecked(q.Definition, r.Interval, r.Tolerance)
}

// reactionTimes writes the slowest reaction and its limit. Either is empty if there is none.
func reactionTimes[Text ~string](r *Report, q Requirement, write func(time.Duration) Text) (slowest, limit Text) {
	if timed := r.Interval > 0 || r.Span != (Span{}); timed && q.Reactions > 0 {
		slowest = write(q.SlowestReaction)
	}
	if d, ok := wording.ReactionLimit(q.Definition, r.Interval, r.Tolerance); ok {
		limit = write(d)
	}
	return slowest, limit
}

// reactionWords is reactionTimes for people, to whom the slowest of those in time would hide a late one.
func (r *Report) reactionWords(q Requirement) (slowest, limit string) {
	if evidence.OnlyWaits(q.Definition) {
		return "", ""
	}
	slowest, limit = reactionTimes(r, q, wording.Briefly)
	if q.latest != nil {
		slowest = q.latest.Brief()
	} else if q.Late {
		slowest = "too late"
	}
	return slowest, limit
}

// reaction returns "10ms, limit 20ms", or as much of it as is known.
func (r *Report) reaction(q Requirement) string {
	slowest, limit := r.reactionWords(q)
	if limit == "" {
		return slowest
	}
	return cmp.Or(slowest, "none") + ", limit " + limit
}
