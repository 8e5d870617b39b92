package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strconv"

	"github.com/plcmon/plcmon/monitor"
)

// reportJSON goes on with "requirements".
type reportJSON struct {
	Source string `json:"source"`
	Scans  int64  `json:"scans"`
	Link   *Link  `json:"link,omitempty"`
}

// requirementJSON goes on with "violations" and "doubtful_failures".
type requirementJSON struct {
	ID             string          `json:"id"`
	Description    string          `json:"description,omitempty"`
	Verdict        monitor.Verdict `json:"verdict"`
	Triggers       int64           `json:"triggers"`
	Pending        bool            `json:"pending"`
	BlindScans     int64           `json:"blind_scans"`
	Dropped        int64           `json:"dropped"`
	ViolationCount int64           `json:"violation_count"`
	Doubtful       int64           `json:"doubtful"`
	Exercised      bool            `json:"exercised"`
	Seen           float64         `json:"seen"`
	Reactions      int64           `json:"reactions"`
	Slowest        json.Number     `json:"slowest_reaction_seconds,omitempty"`
	Limit          json.Number     `json:"reaction_limit_seconds,omitempty"`
	Times          TimesJSON       `json:"reaction_times,omitzero"`
	Drifts         []driftJSON     `json:"drifts,omitempty"`
	Notes          []string        `json:"notes,omitempty"`
	templateJSON
}

// WriteJSON writes r as one object on one line, with every violation that was kept.
func (r *Report) WriteJSON(w io.Writer) error {
	for _, s := range r.spools {
		if s.err != nil {
			return s.err
		}
	}
	out := bufio.NewWriterSize(struct{ io.Writer }{w}, 256<<10) // Without ReadFrom, w gets large writes. The buffer remembers a failure until Flush
	if err := openList(out, reportJSON{Source: r.Source, Scans: r.Scans, Link: r.Link}, "requirements"); err != nil {
		return err
	}
	for i, q := range r.Requirements {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		head := requirementJSON{
			ID: q.ID, Description: q.Definition.Description, Verdict: q.Verdict, Triggers: q.Triggers, Pending: q.Pending,
			BlindScans: q.BlindScans, Dropped: q.Dropped, ViolationCount: q.Violations, Reactions: q.Reactions,
			Doubtful: q.Doubtful, Exercised: q.Exercised, Seen: q.Seen, Notes: r.notes(q), templateJSON: templateOf(q.Definition),
			Times: NewTimesJSON(q.Times), Drifts: q.driftsJSON(),
		}
		head.Slowest, head.Limit = reactionTimes(r, q, seconds)
		if err := openList(out, head, "violations"); err != nil {
			return err
		}
		if err := writeLists(out, q.lists); err != nil {
			return err
		}
		_, _ = out.WriteString(`],"doubtful_failures":[`)
		if err := writeLists(out, q.doubtfulLists); err != nil {
			return err
		}
		_, _ = out.WriteString("]}")
	}
	_, _ = out.WriteString("]}\n")
	return out.Flush()
}

// notes returns what the fields of q do not tell.
func (r *Report) notes(q Requirement) []string {
	notes := nonEmpty(r.limitChecked(q), r.untestedRemark(q))
	for _, v := range q.First {
		if v.ColdStart {
			notes = append(notes, ColdStartNote("The violation at scan "+strconv.FormatInt(v.First.Scan, 10)))
		}
	}
	return notes
}

// openList writes an object up to the start of a last field, a list that may be too long for memory.
func openList[T requirementJSON | reportJSON](w io.Writer, head T, field string) error {
	text, err := marshal(head)
	if err != nil {
		return err
	}
	_, err = w.Write(append(bytes.TrimSuffix(text, []byte("}")), `,"`+field+`":[`...))
	return err
}

// marshal is json.Marshal, but leaves < and > readable: formulas are full of them.
func marshal[T string | requirementJSON | reportJSON | suiteLineJSON](value T) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSpace(b.Bytes()), err
}
