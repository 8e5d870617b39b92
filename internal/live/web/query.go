package web

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
)

// A query reads a request's parameters, and keeps the latest fault in them.
type query struct {
	url.Values
	err error
}

// parseQuery refuses other parameters than those known, since a misspelt filter would select too much.
func parseQuery(r *http.Request, known ...string) *query {
	values, err := url.ParseQuery(r.URL.RawQuery)
	q := &query{Values: values}
	if err != nil {
		q.fault("the query is malformed: %v", err)
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(known, key) {
			q.fault("unknown parameter %s; %s", names.Quote(key), names.Hint(key, known, "choose from "+names.List(known)))
		}
	}
	return q
}

func (q *query) fault(format string, args ...any) {
	q.err = refusal{http.StatusBadRequest, fmt.Sprintf(format, args...)}
}

func (q *query) whole(key string, usual, least, most int64) int64 {
	if !q.Has(key) {
		return usual
	}
	n, err := strconv.ParseInt(q.Get(key), 10, 64)
	if err != nil || n < least || n > most {
		q.fault("%s is %s; give a whole number from %d to %d", key, names.Quote(q.Get(key)), least, most)
	}
	return n
}

func (q *query) limit() int { return int(q.whole("limit", 100, 1, 1000)) }

func (q *query) time(key string) time.Time {
	if !q.Has(key) {
		return time.Time{}
	}
	t, err := time.Parse(time.RFC3339, q.Get(key))
	if err != nil || t.Year() < 1970 || t.Year() > 2200 {
		q.fault("%s is %s; give a time such as 2026-03-01T08:00:00Z, with %%2B for a plus sign", key, names.Quote(q.Get(key)))
	}
	return t
}
