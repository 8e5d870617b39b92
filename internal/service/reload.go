package service

import (
	"context"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/formula"
	"github.com/plcmon/plcmon/monitor"
)

// reloadOnRequest reads the requirements away from the scan loop, and sends on those that are fit to run.
func (w *watch) reloadOnRequest(ctx context.Context, reloaded chan<- *Station) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.reload:
		}
		var station *Station
		err := guarded(func() (err error) {
			if station, err = load(w.plc); err == nil {
				_, err = monitor.New(station.spec, monitor.Options{Header: station.plan.header})
			}
			return err
		})
		if err != nil {
			w.log.Error("cannot reload the requirements; the old ones go on", "error", err)
			continue
		}
		select {
		case <-ctx.Done():
		case reloaded <- station:
		}
	}
}

// adopt puts a station's requirements in force from the next scan. A file that says what it said before keeps its judge.
func (w *watch) adopt(station *Station) error {
	// Only this goroutine changes the judges, so it can compile new ones while scans go on.
	header := station.plan.header
	var judges, fresh []*judge
	for _, spec := range byFile(station.spec) {
		if at := slices.IndexFunc(w.judges, func(j *judge) bool { return j.checks(spec, header) }); at >= 0 {
			judges = append(judges, w.judges[at])
			continue
		}
		j, err := w.newJudge(spec, header)
		if err != nil {
			return err
		}
		judges, fresh = append(judges, j), append(fresh, j)
	}
	isFirst := w.station == nil
	if !isFirst && slices.Equal(judges, w.judges) && station.plan.same(w.station.plan) {
		w.log.Info("requirements reloaded; nothing has changed")
		return nil
	}
	if err := w.swap(station, judges, fresh); err != nil {
		return err
	}
	if !isFirst {
		w.log.Info("requirements reloaded", "requirements", len(station.spec.Requirements), "changed_files", len(fresh))
	}
	station.warn(w.log)
	return nil
}

func (w *watch) swap(station *Station, judges, fresh []*judge) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, j := range fresh {
		if err := j.skip(w.scans, w.time, w.origin); err != nil {
			return err
		}
	}
	for _, j := range w.judges {
		if !slices.Contains(judges, j) {
			j.finish()
			w.retired = append(w.retired, j)
		}
	}
	for _, j := range judges {
		j.bind(station.plan.header)
	}
	w.station, w.judges = station, judges
	if w.observer != nil {
		w.observer.Requirements(station.spec, station.plan.header)
	}
	return nil
}

// byFile splits a Spec into those of its files.
func byFile(spec *edtl.Spec) []*edtl.Spec {
	var files []*edtl.Spec
	for i, r := range spec.Requirements {
		if i == 0 || r.Pos.File != spec.Requirements[i-1].Pos.File {
			files = append(files, &edtl.Spec{Interval: spec.Interval, Signals: spec.Signals})
		}
		file := files[len(files)-1]
		file.Requirements = append(file.Requirements, r)
	}
	return files
}

// sameMeaning reports whether two requirements judge every trace alike.
func sameMeaning(a, b *edtl.Requirement) bool {
	return a.Semantics == b.Semantics && slices.EqualFunc(a.Formulas(), b.Formulas(), (*formula.Node).Same)
}

// sameRequirement also compares what a report would show.
func sameRequirement(a, b edtl.Requirement) bool {
	words := func(r *edtl.Requirement) [8]string {
		return [...]string{r.ID, r.Description, r.Trigger.Text, r.Release.Text, r.Final.Text, r.Delay.Text, r.Invariant.Text, r.Reaction.Text}
	}
	return words(&a) == words(&b) && sameMeaning(&a, &b)
}
