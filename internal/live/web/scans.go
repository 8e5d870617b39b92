package web

import (
	"bytes"
	"errors"
	"mime"
	"net/http"

	"github.com/plcmon/plcmon/internal/recording/dump"
	"github.com/plcmon/plcmon/internal/recording/recheck"
)

const maxCSV = 32 << 20

// scans answers with what "plcmon dump --violation" writes. The file is whole before any is sent, so it is never cut short unsaid.
func (s *Server) scans(w http.ResponseWriter, r *http.Request) error {
	select {
	case s.downloads <- struct{}{}:
		defer func() { <-s.downloads }()
	case <-r.Context().Done():
		return r.Context().Err()
	}
	ctx, id := r.Context(), r.PathValue("id")
	var file boundedFile
	err := s.inTurn(ctx, func() error {
		in, err := s.archive.withScans(ctx, id)
		if err != nil {
			return err
		}
		trace, _, err := recheck.Fixture(ctx, in.store, id)
		if err != nil {
			return err
		}
		reader := trace.Open(ctx)
		defer reader.Close()
		return dump.CSV(&file, reader, dump.About{PLC: trace.PLC, Violation: id})
	})
	if errors.Is(err, dump.ErrNoScans) {
		return errNoScans
	} else if err != nil {
		return err
	}
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": "violation-" + id + ".csv"}))
	return send(w, "text/csv; charset=utf-8", file.content.Bytes())
}

type boundedFile struct{ content bytes.Buffer }

func (f *boundedFile) Write(p []byte) (int, error) {
	if f.content.Len()+len(p) > maxCSV {
		return 0, refusal{http.StatusUnprocessableEntity, `these scans are too many to send; use "plcmon dump --violation"`}
	}
	return f.content.Write(p)
}
