package deadlocks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

func (s *search) reportDeadlock(d deadlock) finding.Finding {
	r, stuck := s.schedule(d.at, &d), d.place.Edges[0]
	end, waiter, owner := len(r.path), stuck.Sentences[0], d.limit.Sentence
	chain := []*ears.Sentence{waiter}
	for link := waiter; link != owner; {
		link = link.Upon
		chain = append(chain, link)
	}
	opens, period := iec.FormatTime(r.opens(end, stuck.Window)), iec.FormatTime(d.limit.Most)
	message := fmt.Sprintf("at %s of this run the %s has no step left: the %s period of %s ends, but %s does not allow %s before %s; ",
		iec.FormatTime(r.times[end]), d.place.Process.System, period, owner.ID, waiter.ID, names.Quote(stuck.Action), opens)
	if late := r.late(r.resetOf(end, d.limit.Clock), chain); late != nil {
		message += fmt.Sprintf("it would fit if %s responded sooner, so end that window earlier, or lengthen the period", names.Join(process.IDs(s.Sorted(late))))
	} else {
		message += "shorten the wait, lengthen the period, or give the response to another system"
	}
	run := r.steps()
	run.Steps = append(run.Steps, finding.Step{
		Time: r.times[end], Process: d.place.Process.Name, Requirements: []string{waiter.ID},
		Action: fmt.Sprintf("stuck: the period ends, and %s must wait until %s", names.Quote(stuck.Action), opens),
	})
	return finding.Finding{Kind: finding.Deadlock, Requirements: process.IDs(s.Sorted(chain)), Message: names.Printable(message), Pos: waiter.Pos, Run: run}
}

// late returns those of some sentences that respond, after an instant, later than they could.
func (r *timedRun) late(after int, among []*ears.Sentence) (late []*ears.Sentence) {
	for instant := after + 1; instant < len(r.path); instant++ {
		e := r.path[instant].move.edges[0]
		if e.Window != nil && slices.Contains(among, e.Sentences[0]) && r.times[instant] > r.opens(instant, e.Window) {
			late = append(late, e.Sentences[0])
		}
	}
	return late
}

func (s *search) reportLoop(l loop) finding.Finding {
	r := s.schedule(l.from.first, nil)
	run := r.steps()
	run.LoopStep = new(len(run.Steps))
	for _, m := range l.moves {
		run.Steps = append(run.Steps, describe(m, r.times[len(r.path)])...)
	}
	return zenoFinding(l.sentences, run)
}

// reportRing shows one round of a ring, with each response as early as it may come.
func (s *search) reportRing(ring []*ears.Sentence) finding.Finding {
	run := &finding.Run{LoopStep: new(0)}
	for i, member := range ring {
		response := member.Responses[ring[(i+1)%len(ring)].UponResponse]
		run.Steps = append(run.Steps, finding.Step{Process: names.Printable(member.System), Requirements: []string{member.ID}, Action: names.Printable(response.Text)})
	}
	return zenoFinding(s.Sorted(ring), run)
}

func zenoFinding(sentences []*ears.Sentence, run *finding.Run) finding.Finding {
	ids := process.IDs(sentences)
	subject := names.Join(ids) + " trigger each other"
	if len(ids) == 1 {
		subject = ids[0] + " triggers itself"
	}
	return finding.Finding{
		Kind: finding.ZeroTimeCycle, Requirements: ids, Pos: sentences[0].Pos, Run: run,
		Message: names.Printable(subject + ` in a cycle of responses that needs no time (a Zeno loop); give one response a lower bound, as in "within [1 s, 2 s]"`),
	}
}

func (r *timedRun) steps() *finding.Run {
	run := &finding.Run{}
	for instant, n := range r.path {
		run.Steps = append(run.Steps, describe(n.move, r.times[instant])...)
	}
	return run
}

// describe words the steps of a move. It leaves out those that only test a mode or reset a clock.
func describe(m move, at time.Duration) (steps []finding.Step) {
	for _, e := range m.edges {
		var words []string
		switch {
		case e.Input != nil:
			words = append(words, "hears "+names.Quote(e.Action))
		case e.Entered != nil:
			words = append(words, "is now in "+e.Entered.Name)
		case e.Window != nil && e.Action == "":
			words = append(words, "the period ends")
		case e.External:
			words = append(words, cmp.Or(e.Action, e.While))
		case e.Action != "":
			words = append(words, e.Action)
		}
		if e.Enters != nil && !strings.HasSuffix(e.Action, e.Enters.Name) {
			words = append(words, "enters "+e.Enters.Name)
		}
		if action := strings.Join(words, ", and "); action != "" {
			steps = append(steps, finding.Step{Time: at, Process: names.Printable(e.From.Process.Name), Requirements: process.IDs(e.Sentences), Action: names.Printable(action)})
		}
	}
	return steps
}
