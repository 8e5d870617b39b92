package replay

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/sentence"
	"github.com/plcmon/plcmon/traces/store"
)

// ListText writes a line for each violation, then their count.
func ListText(w io.Writer, violations []store.Violation) error {
	out := bufio.NewWriter(w) // it remembers a failure until Flush
	for _, v := range violations {
		fmt.Fprintln(out, names.Printable(fmt.Sprintf("%s  %s  %s: %s", v.ID, v.First.Time.Local().Format(time.DateTime), v.PLC, v.Message)))
	}
	fmt.Fprintf(out, "%s recorded.\n", sentence.Count(int64(len(violations)), "violation"))
	return out.Flush()
}

type violationJSON struct {
	ID          string    `json:"id"`
	PLC         string    `json:"plc"`
	Requirement string    `json:"requirement"`
	Kind        string    `json:"kind"`
	Scan        int64     `json:"scan"`
	LastScan    int64     `json:"last_scan"`
	TriggerScan int64     `json:"trigger_scan"`
	Timestamp   time.Time `json:"timestamp"`
	Ended       bool      `json:"ended"`
	Message     string    `json:"message"`
}

// ListJSON writes each violation as one object on one line.
func ListJSON(w io.Writer, violations []store.Violation) error {
	out := bufio.NewWriter(w)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	for _, v := range violations {
		err := encoder.Encode(violationJSON{
			ID: v.ID, PLC: v.PLC, Requirement: v.Requirement, Kind: v.Kind, Scan: v.First.Scan, LastScan: max(v.First.Scan, v.Last.Scan),
			TriggerScan: v.Trigger.Scan, Timestamp: v.First.Time, Ended: v.Ended, Message: v.Message,
		})
		if err != nil {
			return err
		}
	}
	return out.Flush()
}
