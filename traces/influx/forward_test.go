package influx

import (
	"context"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

func TestNewRefusesBadOptions(t *testing.T) {
	for _, options := range []Options{
		{URL: "127.0.0.1:8086", Bucket: "b"},
		{URL: "ftp://127.0.0.1", Bucket: "b"},
		{URL: "http://", Bucket: "b"},
		{URL: "http://user:hunter2@127.0.0.1", Bucket: "b"},
		{URL: "http://127.0.0.1?p=hunter2", Bucket: "b"},
		{URL: "http://127.0.0.1"},
		{URL: "http://127.0.0.1", Bucket: "b", Token: "hunter2\n"},
	} {
		if _, err := New(options); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: %v", options, err)
		}
	}
}

func TestOnlyChangesAreWritten(t *testing.T) {
	var got shared
	c, _ := serve(t, accept(&got))
	w, x := newStore(t), traces.RealValue
	recordValues(w, `a, b=\`, x(1.5), x(1.5), x(math.NaN()), x(math.Inf(1)))
	if err := c.Drain(t.Context(), w); err != nil {
		t.Fatal(err)
	}
	var ends []string
	for _, point := range points(got.String(), signals) {
		_, end, _ := strings.Cut(point, ",signal=")
		ends = append(ends, end)
	}
	want := []string{
		`a\,\ b\=%5C scan=0i,type="LREAL",text="1.5",value=1.5 1100000000000`,
		`a\,\ b\=%5C scan=2i,type="unknown",text="unknown" 1100020000002`,
		`a\,\ b\=%5C scan=3i,type="LREAL",text="+Inf" 1100030000003`,
	}
	if !slices.Equal(ends, want) || len(points(got.String(), scans)) != 4 {
		t.Error(&got)
	}
}

func TestRequestsAreBoundedAndRetriesIdentical(t *testing.T) {
	var first, second shared
	var requests atomic.Int32
	flaky, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > 1<<20 {
			t.Errorf("a request of %d bytes", r.ContentLength)
		}
		if requests.Add(1) <= 2 {
			accept(&first)(w, r)
		} else {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	sound, _ := serve(t, accept(&second))
	values := make([]traces.Value, 6000)
	for i := range values {
		values[i] = traces.StringValue(strings.Repeat("x", i%200))
	}
	w := newStore(t)
	recordValues(w, "s", values...)
	if flaky.Drain(t.Context(), w) == nil || sound.Drain(t.Context(), w) != nil {
		t.Fatal("only the second server takes it all")
	}
	if first.String() == "" || !strings.HasPrefix(second.String(), first.String()) || len(points(second.String(), scans)) != len(values) {
		t.Error("the retry differs")
	}
	if len(points(first.String(), blocks)) != 0 {
		t.Error("a block was announced before its scans had arrived")
	}
}

func TestRefusals(t *testing.T) {
	for _, test := range []struct {
		status     int
		body, want string
		isFinal    bool
	}{
		{401, `{"error":"user:hunter2 is wrong, and so is hunter2"}`, "check the token", false},
		{403, `{"message":"insufficient permissions"}`, "right to read and write", false},
		{404, `{"message":"organization name \"plant\" not found"}`, `the org, which is set to "plant"`, false},
		{400, `{"message":"Please provide either orgID or org"}`, "check the org", false},
		{404, `{"message":"bucket \"plc\" not found"}`, "create bucket", false},
		{400, `{"error":"partial write: max-series-per-database limit exceeded"}`, "max-series", false},
		{413, ``, "1 MB", false},
		{200, `<html>Log in</html>`, "check that the url", false},
		{400, `{"error":"partial write: field type conflict: input field"}`, "a bucket of its own", true},
		{400, `{"error":"partial write: points beyond retention policy dropped=1"}`, "longer retention", true},
		{422, `{"message":"partial write: dropped 1 points outside retention policy"}`, "longer retention", true},
	} {
		c, log := serve(t, answer(test.status, test.body))
		w := newStore(t)
		recordValues(w, "x", traces.BoolValue(true))
		err := c.Drain(t.Context(), w)
		if unsent, _ := w.Unsent(t.Context()); (err == nil) != test.isFinal || (unsent == nil) != test.isFinal {
			t.Errorf("%s: %v, and unsent is %v", test.body, err, unsent)
		}
		if problem := c.Problem(); problem == nil || !strings.Contains(problem.Error(), test.want) || strings.Contains(problem.Error(), "hunter2") {
			t.Errorf("%s: the problem is %v", test.body, problem)
		}
		if strings.Count(log.String(), "level=ERROR") != 1 || strings.Contains(log.String(), "hunter2") {
			t.Errorf("%s: the log is %s", test.body, log)
		}
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a redirect was followed") }))
	defer other.Close()
	c, _ := serve(t, http.RedirectHandler(other.URL, http.StatusTemporaryRedirect).ServeHTTP)
	w := newStore(t)
	recordValues(w, "x", traces.BoolValue(true))
	_, reading := c.Recording(t.Context(), "id")
	for _, err := range []error{c.Drain(t.Context(), w), reading} {
		if err == nil || !strings.Contains(err.Error(), "redirects are not followed") {
			t.Error(err)
		}
	}
}

func TestAnOutageIsLoggedOnceAndOnlyDelays(t *testing.T) {
	var got shared
	var requests atomic.Int32
	c, log := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) <= 3 {
			_, _ = io.Copy(io.Discard, r.Body)
			panic(http.ErrAbortHandler)
		}
		accept(&got)(w, r)
	})
	w := newStore(t)
	recordValues(w, "x", traces.IntValue(1), traces.IntValue(2))
	for range 2 {
		if c.Drain(t.Context(), w) == nil || c.Problem() == nil {
			t.Fatal("the outage went unnoticed")
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	var forwarding sync.WaitGroup
	forwarding.Go(func() { c.Forward(ctx, w) })
	await(t, "the recovery", func() bool { return c.Problem() == nil })
	cancel()
	forwarding.Wait()
	if strings.Count(log.String(), "level=ERROR") != 1 || strings.Count(log.String(), "level=INFO") != 1 || len(points(got.String(), scans)) != 2 {
		t.Errorf("%s\n%s", log, &got)
	}
}

func TestANewDestinationGetsTheHistory(t *testing.T) {
	var first, second shared
	old, oldLog := serve(t, accept(&first))
	moved, log := serve(t, accept(&second))
	w := newStore(t)
	recorder, scan := w.Record("dryer", traces.Header{}, ""), traces.NewScan(0)
	scan.Origin = time.Unix(1100, 0)
	for _, c := range []*Client{old, old, moved, moved} {
		scan.Time += time.Second
		recorder.Scan(scan)
		if err := c.Drain(t.Context(), w); err != nil {
			t.Fatal(err)
		}
	}
	if len(points(first.String(), scans)) != 2 || len(points(second.String(), scans)) != 4 || len(points(second.String(), recordings)) != 2 {
		t.Errorf("%s\n%s", &first, &second)
	}
	if oldLog.String() != "" || strings.Count(log.String(), "has changed") != 1 {
		t.Errorf("%s\n%s", oldLog, log)
	}
}
