package web

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/recording/recheck"
	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

// search lists violations by names in any letter case. An unknown name is an error, since an empty list would say that all is well.
func (s *Server) search(ctx context.Context, source *store.Store, filter store.Filter) ([]store.Violation, error) {
	filters, err := s.spell(ctx, source, filter)
	if err != nil {
		return nil, err
	}
	var all []store.Violation
	for _, f := range filters {
		found, err := source.Violations(ctx, f)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	slices.SortStableFunc(all, func(a, b store.Violation) int { return b.First.Time.Compare(a.First.Time) })
	return all[:min(len(all), filter.Limit)], nil
}

// lacksRepeats reports whether a full store may have removed some of what a search would have found.
func (s *Server) lacksRepeats(ctx context.Context, source *store.Store, filter store.Filter, found []store.Violation) (lacks bool, _ error) {
	if len(found) > 0 {
		filter.Window.To = found[0].First.Time
		if len(found) == filter.Limit { // What is older belongs to the next page.
			filter.Window.From = found[len(found)-1].First.Time
		}
	}
	filters, err := s.spell(ctx, source, filter)
	for i := 0; i < len(filters) && err == nil && !lacks; i++ {
		lacks, err = storeindex.Of(source).LacksRepeats(ctx, filters[i].PLC, filters[i].Requirement, filter.Window)
	}
	return lacks, err
}

// maxTies bounds the violations of one moment that searchBefore passes over.
const maxTies = 100_000

// searchBefore goes on from the violation with an id. Many may share its time, so that alone cannot say where.
func (s *Server) searchBefore(ctx context.Context, source *store.Store, filter store.Filter, id string) ([]store.Violation, error) {
	last, err := source.Violation(ctx, id)
	if err != nil {
		return nil, err
	}
	if filter.Window.To.IsZero() || filter.Window.To.After(last.First.Time) {
		filter.Window.To = last.First.Time
	}
	wanted := filter.Limit
	for filter.Limit++; filter.Limit <= maxTies; filter.Limit *= 2 {
		found, err := s.search(ctx, source, filter)
		if err != nil {
			return nil, err
		}
		start := slices.IndexFunc(found, func(v store.Violation) bool { return v.ID == id }) + 1
		isPassed := start > 0 || len(found) > 0 && found[len(found)-1].First.Time.Before(last.First.Time)
		if len(found) < filter.Limit || isPassed && len(found)-start >= wanted {
			return found[start:min(start+wanted, len(found))], nil
		}
	}
	return nil, refusal{http.StatusUnprocessableEntity, "too many violations share that moment; give a requirement"}
}

// spell is that of the requirements in force, or else of all that were recorded.
func (s *Server) spell(ctx context.Context, source *store.Store, filter store.Filter) ([]store.Filter, error) {
	known := s.snapshot().inForce()
	if filters, err := known.spell(filter); err == nil {
		return filters, nil
	}
	if err := known.addRecorded(ctx, source); err != nil {
		return nil, err
	}
	return known.spell(filter)
}

func (s *snapshot) inForce() requirementNames {
	known := requirementNames{}
	for _, plc := range s.plcs {
		known[plc.Name] = each(plc.Requirements, func(r health.Requirement) string { return r.ID })
	}
	return known
}

// requirementNames holds the names of requirements by the name of their PLC.
type requirementNames map[string][]string

func (c requirementNames) addRecorded(ctx context.Context, source *store.Store) error {
	recordings, err := source.Recordings(ctx, "", store.Window{})
	parsed := map[[2]string]bool{}
	for _, recording := range recordings {
		key := [2]string{recording.PLC, recording.Requirements}
		if parsed[key] {
			continue
		}
		parsed[key] = true
		ids := c[recording.PLC]
		if spec, err := recheck.Requirements(recording); err == nil { // One that cannot be read must not hide the others.
			for _, r := range spec.Requirements {
				ids = append(ids, r.ID)
			}
		}
		c[recording.PLC] = ids
	}
	return err
}

// spell returns a filter for each way in which the names of f are written.
func (c requirementNames) spell(f store.Filter) (filters []store.Filter, err error) {
	var allPLCs, allRequirements []string
	for plc, ids := range c {
		if allPLCs = append(allPLCs, plc); f.PLC == "" || names.Key(plc) == names.Key(f.PLC) {
			allRequirements = append(allRequirements, ids...)
		}
	}
	plcs, err := spellings("PLC", f.PLC, allPLCs)
	if err != nil {
		return nil, err
	}
	requirements, err := spellings("requirement", f.Requirement, allRequirements)
	for _, plc := range plcs {
		for _, requirement := range requirements {
			f.PLC, f.Requirement = plc, requirement
			filters = append(filters, f)
		}
	}
	return filters, err
}

func spellings(what, name string, known []string) ([]string, error) {
	all, isKnown, key := []string{name}, name == "", names.Key(name)
	for _, k := range known {
		if name != "" && names.Key(k) == key {
			if isKnown = true; !slices.Contains(all, k) {
				all = append(all, k)
			}
		}
	}
	if !isKnown {
		slices.SortFunc(known, names.Compare)
		known = slices.Compact(known)
		hint := names.Hint(name, known, "choose from "+names.List(known))
		return nil, refusal{http.StatusBadRequest, fmt.Sprintf("unknown %s %s; %s", what, names.Quote(name), hint)}
	}
	return all, nil
}
