package influx

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/traces/internal/numbered"
	"github.com/plcmon/plcmon/traces/store"
)

func moments(v *store.Violation) [5]*store.Moment {
	return [...]*store.Moment{&v.First, &v.Last, &v.Trigger, &v.Final, &v.Delay}
}

func momentKeys() [5]string { return [...]string{"first", "last", "trigger", "final", "delay"} }

// serial is a violation's number in its recording, with which its ID ends.
func serial(id string) int64 {
	n, _ := strconv.ParseInt(id[strings.LastIndex(id, "-")+1:], 10, 64)
	return n
}

// addViolation adds a point that the violation's end overwrites. The ID is no tag, or each violation would be a series.
func addViolation(l *lines, v *store.Violation) {
	l.begin(violations, recordingTags(v.PLC, v.Recording), tag("requirement", v.Requirement)).integer("layout", layoutVersion).
		text("id", v.ID).text("plc_name", v.PLC).text("requirement_name", v.Requirement).
		text("kind", v.Kind).text("message", v.Message).boolean("ended", v.Ended)
	for i, m := range moments(v) {
		key := momentKeys()[i]
		l.integer(key+"_scan", m.Scan).integer(key+"_time", numbered.Nanoseconds(m.Time))
	}
	l.end(stamp(numbered.Nanoseconds(v.First.Time), serial(v.ID)))
}

func readViolation(r *row) (store.Violation, error) {
	if err := checkLayout(r.integer("layout")); err != nil {
		return store.Violation{}, err
	}
	v := store.Violation{
		ID: r.text("id"), Recording: cell[string](r, "recording"), PLC: r.text("plc_name"), Requirement: r.text("requirement_name"),
		Kind: r.text("kind"), Message: r.text("message"), Ended: r.boolean("ended"),
	}
	for i, m := range moments(&v) {
		key := momentKeys()[i]
		*m = store.Moment{Scan: r.integer(key + "_scan"), Time: numbered.WallTime(r.integer(key + "_time"))}
	}
	if r.missing != "" {
		return store.Violation{}, incomplete("a violation", r)
	}
	return v, nil
}

// Violation returns the violation with an ID. If there is none, the error wraps fs.ErrNotExist.
func (c *Client) Violation(ctx context.Context, id string) (v store.Violation, _ error) {
	fault := notFound("violation", id)
	err := c.query(ctx, `SELECT * FROM `+violations+` WHERE "id" = $id`, params{"id": escape(id)}, func(r *row) bool {
		v, fault = readViolation(r)
		return false
	})
	return v, cmp.Or(err, fault)
}

// Violations lists violations, the newest first.
func (c *Client) Violations(ctx context.Context, filter store.Filter) ([]store.Violation, error) {
	from, to := bounds(filter.Window)
	values := params{"from": from - stampSlots, "to": to + stampSlots}
	statement := `SELECT * FROM ` + violations + ` WHERE time >= $from AND time <= $to` +
		matching("plc", filter.PLC, values) + matching("requirement", filter.Requirement, values) + ` ORDER BY time DESC`
	var found []store.Violation
	var fault error
	err := c.query(ctx, statement, values, func(r *row) bool {
		// Within a microsecond the points are in no useful order, so all of the last one are read.
		if n := len(found); filter.Limit > 0 && n >= filter.Limit && r.integer("time") < stamp(numbered.Nanoseconds(found[n-1].First.Time), 0) {
			return false
		}
		var v store.Violation
		v, fault = readViolation(r)
		if at := numbered.Nanoseconds(v.First.Time); from <= at && at <= to {
			found = append(found, v)
		}
		return fault == nil
	})
	if err := cmp.Or(err, fault); err != nil {
		return nil, err
	}
	slices.SortStableFunc(found, func(a, b store.Violation) int {
		return cmp.Or(b.First.Time.Compare(a.First.Time), cmp.Compare(serial(b.ID), serial(a.ID)))
	})
	if filter.Limit > 0 {
		found = found[:min(len(found), filter.Limit)]
	}
	return found, nil
}
