package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net/http"
	"time"

	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// alarmJSON is apart from alarm.Alarm, so that the API stays as it is when that changes.
type alarmJSON struct {
	ID           string     `json:"id"`
	Kind         alarm.Kind `json:"kind"`
	PLC          string     `json:"plc"`
	Requirement  string     `json:"requirement"`
	Description  string     `json:"description"`
	Priority     string     `json:"priority"`
	Advice       string     `json:"advice"`
	Message      string     `json:"message"`
	ViolationID  string     `json:"violation_id"`
	Count        int64      `json:"count"`
	Active       bool       `json:"active"`
	Acknowledged bool       `json:"acknowledged"`
	ShelvedUntil time.Time  `json:"shelved_until,omitzero"`
	Raised       time.Time  `json:"raised"`
	Latest       time.Time  `json:"latest"`
	Cleared      time.Time  `json:"cleared,omitzero"`
}

type eventJSON struct {
	ID     int64        `json:"id"`
	Time   time.Time    `json:"time"`
	Change alarm.Change `json:"change"`
	Alarm  alarmJSON    `json:"alarm"`
}

func newAlarmJSON(a alarm.Alarm) alarmJSON {
	return alarmJSON{
		ID: a.ID, Kind: a.Kind, PLC: a.PLC, Requirement: a.Requirement, Description: a.Description, Priority: a.Priority.String(),
		Advice: a.Advice, Message: a.Message, ViolationID: a.ViolationID, Count: a.Count, Active: a.Active, Acknowledged: a.Acknowledged,
		ShelvedUntil: a.ShelvedUntil, Raised: a.Raised, Latest: a.Latest, Cleared: a.Cleared,
	}
}

func (s *Server) listAlarms(w http.ResponseWriter, _ *http.Request) error {
	return sendJSON(w, map[string][]alarmJSON{"alarms": s.snapshot().Alarms})
}

func (s *Server) showAlarm(w http.ResponseWriter, r *http.Request) error {
	a, ok := s.Alarms.Get(r.PathValue("id"))
	if !ok {
		return alarm.ErrUnknown
	}
	return sendJSON(w, newAlarmJSON(a))
}

func (s *Server) alarmHistory(w http.ResponseWriter, r *http.Request) error {
	q := parseQuery(r, "limit", "before")
	limit, before := q.limit(), q.whole("before", 0, 1, math.MaxInt64)
	if q.err != nil {
		return q.err
	}
	events, err := s.Alarms.History(r.Context(), limit, before)
	if err != nil {
		return err
	}
	return sendJSON(w, map[string][]eventJSON{"events": each(events, func(e alarm.Event) eventJSON {
		return eventJSON{ID: e.ID, Time: e.Time, Change: e.Change, Alarm: newAlarmJSON(e.Alarm)}
	})})
}

func (s *Server) acknowledge(w http.ResponseWriter, r *http.Request) error {
	var asked struct {
		Raised time.Time `json:"raised"`
	}
	if err := readBody(r, &asked, `send no body, or the "raised" of the alarm that you saw, as in {"raised": "2026-03-01T08:00:00.5Z"}`); err != nil {
		return err
	}
	return s.act(w, r, func(id string) error { return s.Alarms.Acknowledge(id, asked.Raised) })
}

func (s *Server) unshelve(w http.ResponseWriter, r *http.Request) error {
	return s.act(w, r, s.Alarms.Unshelve)
}

func (s *Server) shelve(w http.ResponseWriter, r *http.Request) error {
	const usage = `say for how long, with a body such as {"for": "1h"}`
	var asked struct {
		For string `json:"for"`
	}
	if err := readBody(r, &asked, usage); err != nil {
		return err
	}
	if asked.For == "" {
		return refusal{http.StatusBadRequest, usage}
	}
	length, err := iec.ParseTime(asked.For)
	if err != nil {
		return refusal{http.StatusBadRequest, names.Quote(asked.For) + " " + err.Error()}
	}
	return s.act(w, r, func(id string) error { return s.Alarms.Shelve(id, length) })
}

// readBody decodes the body, if there is one. It refuses unknown fields, since a misspelt condition would not apply.
func readBody[T any](r *http.Request, asked *T, usage string) error {
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return refusal{http.StatusRequestEntityTooLarge, "the body is too large; " + usage}
	}
	if err == nil && len(bytes.TrimSpace(body)) == 0 {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err != nil || !json.Valid(body) || decoder.Decode(asked) != nil {
		return refusal{http.StatusBadRequest, usage}
	}
	return nil
}

// act changes an alarm, and answers with the outcome.
func (s *Server) act(w http.ResponseWriter, r *http.Request, change func(id string) error) error {
	if err := change(r.PathValue("id")); err != nil {
		return err
	}
	s.snapshots.invalidate()
	s.Log.Info("an operator has changed an alarm", "request", r.URL.Path, "from", r.RemoteAddr)
	return s.showAlarm(w, r)
}
