package web

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/recording/recheck"
	"github.com/plcmon/plcmon/internal/recording/timeline"
	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

// An archive reads the store. It opens it when first asked, so that a failing disk does not keep the page from working.
type archive struct {
	folder   string
	recorder Recorder

	mu     sync.Mutex
	store  *store.Store
	closed bool
	// timeline is set with store, and then never changes.
	timeline *timeline.Reader

	// parsed is the requirements that were last asked for. Thousands take long to parse.
	parsed atomic.Pointer[parsedRequirements]
}

type parsedRequirements struct {
	recording string
	spec      *edtl.Spec
}

func (a *archive) requirements(recording store.Recording) (*edtl.Spec, error) {
	if parsed := a.parsed.Load(); parsed != nil && parsed.recording == recording.ID {
		return parsed.spec, nil
	}
	spec, err := recheck.Requirements(recording)
	if err == nil {
		a.parsed.Store(&parsedRequirements{recording.ID, spec})
	}
	return spec, err
}

func (a *archive) open() (_ *store.Store, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed {
		return nil, refusal{http.StatusServiceUnavailable, "plcmon is stopping"}
	}
	if a.store == nil {
		if a.store, err = store.Open(a.folder); err != nil {
			return nil, refusal{http.StatusServiceUnavailable, "the store cannot be read: " + err.Error()}
		}
		a.timeline = timeline.NewReader(a.store)
	}
	return a.store, nil
}

func (a *archive) close() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed = true; a.store == nil {
		return nil
	}
	return a.store.Close()
}

// inTurn does work that reads the store, once few others do. The work must not wait for a client.
func (s *Server) inTurn(ctx context.Context, work func() error) error {
	select {
	case s.readers <- struct{}{}:
		defer func() { <-s.readers }()
		err := work()
		if s.archive.recorder.Suspect(err); sqlitefile.IsDamage(err) {
			return refusal{http.StatusServiceUnavailable, "the store is damaged; plcmon saves what can be read of it, so try again soon"}
		}
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// An incident is a violation, with what was in force when it happened.
type incident struct {
	store.Violation
	store       *store.Store
	recording   store.Recording
	requirement *edtl.Requirement
	enums       evidence.Enums
}

func (a *archive) incident(ctx context.Context, id string) (in incident, err error) {
	if in.store, err = a.open(); err != nil {
		return in, err
	}
	if in.Violation, err = in.store.Violation(ctx, id); errors.Is(err, fs.ErrNotExist) {
		if err := a.recorder.Flush(); err != nil {
			return in, refusal{http.StatusServiceUnavailable, "this violation is not in the store, which cannot be written: " + err.Error()}
		}
		in.Violation, err = in.store.Violation(ctx, id)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return in, refusal{http.StatusNotFound, "the store has no violation " + names.Quote(id) + "; it may be older than recordings are kept"}
	}
	if err != nil {
		return in, err
	}
	if in.recording, err = in.store.Recording(ctx, in.Recording); err != nil {
		return in, err
	}
	spec, err := a.requirements(in.recording)
	if err != nil {
		return in, err
	}
	at := slices.IndexFunc(spec.Requirements, func(r edtl.Requirement) bool { return r.ID == in.Requirement })
	if at < 0 {
		return in, errors.New("the recording has no requirement " + names.Quote(in.Requirement))
	}
	in.requirement, in.enums = &spec.Requirements[at], evidence.EnumsOf(spec)
	return in, nil
}

var errNoScans = refusal{http.StatusNotFound, "the store does not have the scans of this violation; they were lost, or are older than recordings are kept"}

// withScans is incident for a caller that goes on to read the scans, some of which may not be on the disk yet.
func (a *archive) withScans(ctx context.Context, id string) (incident, error) {
	in, err := a.incident(ctx, id)
	if err == nil && time.Since(in.Last.Time) < maxMargin {
		_ = a.recorder.Flush() // What cannot be stored shows as not recorded.
	}
	return in, err
}
