package proof

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/panics"
)

// decideAll gives a solver to each check of hypotheses, with the obligations that follow it. So each run gives the same counterexamples.
func decideAll(ctx context.Context, all []*obligation, sizes sizes, o Options) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var workers sync.WaitGroup
	var finished atomic.Int64
	places := make(chan struct{}, min(runtime.GOMAXPROCS(0), maxProcesses))
	for next := 0; next < len(all) && ctx.Err() == nil; {
		first := next
		for next++; next < len(all) && (all[next].goal != nil || all[next-1].goal == nil); {
			next++
		}
		group := all[first:next]
		places <- struct{}{}
		workers.Go(func() {
			z3 := &solver{program: o.Z3, limit: cmp.Or(o.Limit, defaultLimit)}
			for i, ob := range group {
				file := filepath.Join(o.Dir, fileName(first+i+1, ob))
				if err := panics.Catch(func() error { return ob.decide(ctx, file, sizes, z3) }); err != nil {
					cancel(err)
				}
				if close(ob.done); o.Progress != nil {
					o.Progress(float64(finished.Add(1)) / float64(len(all)))
				}
			}
			z3.stop()
			<-places
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

// decide gives a verdict. Nothing is proved from hypotheses that may never hold, and what failed in their check is not tried again.
func (o *obligation) decide(ctx context.Context, file string, sizes sizes, z3 *solver) error {
	var failed *obligation // the first check
	refused := false       // a hypothesis cannot be translated
	for under := o.restsOn; under != nil; under = under.restsOn {
		if <-under.done; under.Verdict == Undecided {
			failed, refused = under, refused || under.File == "" && len(o.given) > under.translated
		}
	}
	if o.Verdict == Undecided || ctx.Err() != nil {
		return ctx.Err()
	}
	if failed != nil {
		o.Verdict, o.Reason = Undecided, "it rests on "+failed.Name+", which is undecided"
	}
	if refused {
		return nil
	}
	p, why := translate(o, sizes)
	if o.translated = p.asserted; why != "" {
		o.Verdict, o.Reason = Undecided, string(why)
		return nil
	}
	o.File, o.Verdict = file, cmp.Or(o.Verdict, Written)
	if err := write(file, p.file); err != nil || z3.program == "" || failed != nil && len(o.given) >= len(failed.given) {
		return err
	}
	switch answer, counterexample, err := z3.solve(ctx, p); {
	case err != nil:
		return err
	case answer == "unsat" && o.goal == nil:
		o.Verdict, o.Reason = Undecided, eventb.Errorf(o.pos, "%s%s", o.ifNever, o.remedy(ctx, p, z3)).Error()
	case answer == "sat" && o.goal != nil:
		o.Verdict, o.Counterexample = Refuted, counterexample
		o.Reason = eventb.Errorf(o.pos, "it does not follow that %s", o.claim()).Error()
	case answer != "sat" && answer != "unsat":
		o.Verdict, o.Reason = Undecided, answer
	case failed == nil:
		o.Verdict = Proved
	}
	return nil
}

// remedy looks for a carrier set in which one more member lets the hypotheses hold.
func (o *obligation) remedy(ctx context.Context, p *problem, z3 *solver) string {
	if len(p.carriers) == 0 {
		return "; correct the model"
	}
	for _, set := range slices.Sorted(maps.Keys(p.carriers)) {
		larger := maps.Clone(p.sizes)
		larger[set]++
		if q, why := translate(o, larger); why == "" {
			if answer, _, _ := z3.solve(ctx, q); answer == "sat" {
				return fmt.Sprintf(" with %d members in %s; add --size %[2]s=%d, which makes room", p.sizes[set], set, larger[set])
			}
		}
	}
	return " at this size; give other sizes with --size SET=N, or correct the model"
}
