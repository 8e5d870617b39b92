package web

import (
	"net/http"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/meaning"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

type (
	violationJSON struct {
		ID          string     `json:"id"`
		PLC         string     `json:"plc"`
		Requirement string     `json:"requirement"`
		Kind        string     `json:"kind"`
		Message     string     `json:"message"`
		Doubtful    bool       `json:"doubtful"`
		Signal      string     `json:"signal,omitempty"` // to blame for the doubt
		Trigger     momentJSON `json:"trigger"`
		First       momentJSON `json:"first"`
		Last        momentJSON `json:"last"`
		Ended       bool       `json:"ended"`
	}
	violationListJSON struct {
		Violations   []violationJSON `json:"violations"`
		LacksRepeats bool            `json:"lacks_repeats,omitempty"`
	}
	momentJSON struct {
		Scan int64     `json:"scan"`
		Time time.Time `json:"time"`
	}
	incidentJSON struct {
		violationJSON
		Description string          `json:"description"`
		Priority    string          `json:"priority"`
		Advice      string          `json:"advice"`
		Signals     []string        `json:"signals"`
		Attributes  []attributeJSON `json:"attributes"`
		Marks       []mark          `json:"marks"`
		// Written and Checked are given for a sentence, whose attributes would mean nothing to its author.
		Written string `json:"written,omitempty"`
		Checked string `json:"checked,omitempty"`
	}
	attributeJSON struct {
		Name    string `json:"name"`
		Formula string `json:"formula"`
		Text    string `json:"text,omitempty"`
	}
)

func newViolationJSON(v store.Violation) violationJSON {
	return violationJSON{
		ID: v.ID, PLC: v.PLC, Requirement: v.Requirement, Kind: v.Kind, Message: v.Message, Doubtful: v.Blame != "", Signal: v.Blame,
		Trigger: momentJSON(v.Trigger), First: momentJSON(v.First), Last: momentJSON(v.Last), Ended: v.Ended,
	}
}

func (s *Server) listViolations(w http.ResponseWriter, r *http.Request) error {
	q := parseQuery(r, "plc", "requirement", "from", "to", "limit", "doubtful", "before")
	filter := store.Filter{
		PLC: q.Get("plc"), Requirement: q.Get("requirement"), Window: store.Window{From: q.time("from"), To: q.time("to")}, Limit: q.limit(),
	}
	switch choice := q.Get("doubtful"); choice {
	case "", "false":
	case "true":
		filter.Failures = store.OnlyDoubtful
	case "too":
		filter.Failures = store.AllFailures
	default:
		q.fault("doubtful is %s; give true or false, or too for both kinds", names.Quote(choice))
	}
	if q.err != nil {
		return q.err
	}
	var found []store.Violation
	var lacksRepeats bool
	err := s.inTurn(r.Context(), func() error {
		source, err := s.archive.open()
		if err == nil && q.Has("before") {
			found, err = s.searchBefore(r.Context(), source, filter, q.Get("before"))
		} else if err == nil {
			found, err = s.search(r.Context(), source, filter)
		}
		if err == nil {
			lacksRepeats, err = s.lacksRepeats(r.Context(), source, filter, found)
		}
		return err
	})
	if err != nil {
		return err
	}
	return sendJSON(w, violationListJSON{each(found, newViolationJSON), lacksRepeats})
}

func (s *Server) showViolation(w http.ResponseWriter, r *http.Request) error {
	var in incident
	err := s.inTurn(r.Context(), func() (err error) {
		in, err = s.archive.incident(r.Context(), r.PathValue("id"))
		return err
	})
	if err != nil {
		return err
	}
	req := in.requirement
	answer := incidentJSON{
		violationJSON: newViolationJSON(in.Violation), Description: req.Description, Priority: req.Priority.String(), Advice: req.Advice,
		Signals: append([]string{}, req.Mentions()...), Attributes: attributes(req), Marks: in.marks(),
	}
	if wording.IsSentence(req) {
		answer.Written, answer.Checked = req.Source, meaning.Sentence(req, in.recording.Header.Interval)
	}
	return sendJSON(w, answer)
}

// attributes returns those that the author wrote.
func attributes(r *edtl.Requirement) []attributeJSON {
	written := []attributeJSON{}
	called := strings.Fields("trigger release final delay invariant reaction")
	for i, a := range []edtl.Attribute{r.Trigger, r.Release, r.Final, r.Delay, r.Invariant, r.Reaction} {
		if !a.Omitted {
			written = append(written, attributeJSON{Name: called[i], Formula: a.String(), Text: a.Text})
		}
	}
	return written
}
