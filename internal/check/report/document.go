package report

import (
	"bufio"
	"bytes"
	"io"
	"time"
)

// The formats of a Document.
const (
	Text  = "text"
	JSON  = "json"
	JUnit = "junit"
	HTML  = "html"
)

// Cover is what a document says of itself.
type Cover struct {
	// Requirements are the files that were checked against. There is none if a recording's own were.
	Requirements []string
	Version      string
	Made         time.Time
}

// Document writes the reports on several traces as one. It must be closed.
//
// Text and JSON are written at once. The others open with totals, so their parts wait for Finish, on disk if need be.
type Document struct {
	w      io.Writer
	format string
	layout layout // nil for text and JSON
	parts  *spool
	begun  bool
}

// A layout is a format that has a part for each trace, between a head and a foot.
type layout interface {
	report(w io.Writer, r *Report) error
	fault(w io.Writer, source string, err error) error
	// head is called after all the parts.
	head(w io.Writer) error
	foot(w io.Writer) error
}

// NewDocument returns a Document on w in one of the formats.
func NewDocument(w io.Writer, format string, cover Cover) *Document {
	d := &Document{w: w, format: format, parts: newSpool(1)}
	switch format {
	case JUnit:
		d.layout = &junit{cover: cover}
	case HTML:
		d.layout = newPage(cover)
	}
	return d
}

// Add adds the report on one trace, which may be closed afterwards.
func (d *Document) Add(r *Report) error {
	switch {
	case d.layout != nil:
		return d.keep(func(w io.Writer) error { return d.layout.report(w, r) })
	case d.format == JSON:
		return r.WriteJSON(d.w)
	case d.begun:
		if _, err := io.WriteString(d.w, "\n"); err != nil {
			return err
		}
	}
	d.begun = true
	return r.WriteText(d.w)
}

// AddFault says why a trace could not be checked. Text and JSON leave that to standard error.
func (d *Document) AddFault(source string, fault error) error {
	if d.layout == nil {
		return nil
	}
	return d.keep(func(w io.Writer) error { return d.layout.fault(w, source, fault) })
}

func (d *Document) keep(write func(io.Writer) error) error {
	var part bytes.Buffer
	if err := write(&part); err != nil {
		return err
	}
	d.parts.extend(&d.parts.lists[0], part.Bytes())
	return d.parts.err
}

// Finish writes what has been waiting.
func (d *Document) Finish() error {
	if d.layout == nil {
		return nil
	}
	out := bufio.NewWriter(d.w)
	for _, write := range []func(io.Writer) error{d.layout.head, d.parts.lists[0].writeTo, d.layout.foot} {
		if err := write(out); err != nil {
			return err
		}
	}
	return out.Flush()
}

// Close frees what d holds on disk.
func (d *Document) Close() { d.parts.close() }
