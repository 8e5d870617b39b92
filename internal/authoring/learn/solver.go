package learn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/clocks"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/monitor"
)

var errCutShort = errors.New("the search for an answer that has a schedule was cut short")

// uncounted is the objection to a constraint that no trace could check.
const uncounted = "the counts are unknown, since no trace was seen from the start of the machine"

// A solver fills the holes of clock constraints one by one, and judges a constraint as soon as it has none left under it.
// A failure names the holes to blame, so the search jumps back past all others.
type solver struct {
	*learner
	file       *ccsl.File
	candidates [][]int
	choices    []int
	// constraints are the lines that have not failed, and givenUp the holes in those that have.
	constraints []int
	givenUp     map[int]bool
	// verdicts has the result of judge for each excerpt that has been checked.
	verdicts map[string]string
	// counterexamples are the fillings that are known to leave no schedule.
	counterexamples []counterexample
	schedule        *clocks.Schedule
	// objections say for each hole why its candidates last failed. deepest is the last hole that ran out of them.
	objections [][]string
	deepest    int
	// leftUnchecked is set once a candidate has been refused as uncounted.
	leftUnchecked bool
}

// A counterexample is some holes with their choices, or a reason that needs no hole at all.
type counterexample struct {
	holes, choices []int
	reason         string
}

func newSolver(l *learner, file *ccsl.File) *solver {
	s := &solver{learner: l, file: file, constraints: file.Constraints(), givenUp: map[int]bool{}, verdicts: map[string]string{}, objections: make([][]string, len(file.Holes))}
	for _, h := range file.Holes {
		s.candidates, s.choices = append(s.candidates, file.Choices(h)), append(s.choices, ccsl.None)
	}
	return s
}

func (s *solver) fill(hole, choice int) {
	s.choices[hole] = choice
	s.file.Fill(s.file.Holes[hole], choice)
}

// holesUnder returns the holes in these lines and in the definitions that they rest on.
func (s *solver) holesUnder(lines ...int) (holes []int) {
	cone, _ := s.file.Cone(lines...)
	for i, h := range s.file.Holes {
		if slices.Contains(cone, h.Line) {
			holes = append(holes, i)
		}
	}
	return holes
}

// restingOn returns the constraints that depend on a hole.
func (s *solver) restingOn(hole int) []int {
	return slices.DeleteFunc(slices.Clone(s.constraints), func(line int) bool { return !slices.Contains(s.holesUnder(line), hole) })
}

// solve finds some answer. It notes each constraint or hole for which there is none, and goes on without it.
func (s *solver) solve(ctx context.Context) (bool, error) {
	for _, line := range s.file.Constraints() {
		if len(s.holesUnder(line)) > 0 {
			continue
		}
		if violation, err := s.judge(line); err != nil {
			return false, err
		} else if violation != "" && violation != uncounted {
			s.Misfits = append(s.Misfits, fmt.Sprintf("%s: %s, whatever fills the holes; learn only from good runs, or mend the constraint", s.file.Lines[line].Pos, violation))
			s.drop(line)
		}
	}
	for {
		blamed, found, err := s.extend(ctx, 0)
		if found || err != nil {
			return found, err
		}
		failed := s.deepest
		if !s.givenUp[failed] {
			s.noteMisfit(failed)
		}
		if s.givenUp[failed] || !slices.Contains(blamed, failed) {
			return false, nil
		}
		s.giveUp(failed, failed)
		if s.deepest = 0; len(s.givenUp) == len(s.choices) {
			return false, nil
		}
	}
}

func (s *solver) noteMisfit(hole int) {
	const most = 8
	objections := s.objections[hole]
	if len(objections) > most {
		objections = append(objections[:most], fmt.Sprintf("and %d more", len(objections)-most))
	}
	pos, reasons := s.file.Holes[hole].Pos, strings.Join(objections, "\n    ")
	if s.leftUnchecked {
		s.Doubts = append(s.Doubts, fmt.Sprintf("%s: nothing that the traces can check fits this hole; add one that starts with the machine:\n    %s", pos, reasons))
	} else {
		s.Misfits = append(s.Misfits, fmt.Sprintf("%s: nothing fits this hole; learn only from good runs, or mend the constraint:\n    %s", pos, reasons))
	}
}

func (s *solver) drop(line int) {
	s.constraints = slices.DeleteFunc(s.constraints, func(other int) bool { return other == line })
}

// giveUp leaves a hole open, and with it the others in the constraints that rest on it.
func (s *solver) giveUp(hole, failed int) {
	if s.givenUp[hole] {
		return
	}
	if s.givenUp[hole] = true; hole != failed {
		s.Doubts = append(s.Doubts, fmt.Sprintf("%s: this hole cannot be learnt before the one at %s; fill that one in", s.file.Holes[hole].Pos, s.file.Holes[failed].Pos))
	}
	for _, line := range s.restingOn(hole) {
		s.drop(line)
		for _, other := range s.holesUnder(line) {
			s.giveUp(other, failed)
		}
	}
}

func (s *solver) extend(ctx context.Context, hole int) (blamed []int, found bool, err error) {
	var objections []string
	for _, choice := range s.candidates[hole] {
		if err := context.Cause(ctx); err != nil {
			return nil, false, fmt.Errorf("%w: %w", errCutShort, err)
		}
		s.fill(hole, choice)
		against, fits, err := s.admits(hole)
		if fits && hole+1 == len(s.choices) {
			against, fits, err = s.schedulable(ctx)
		} else if fits {
			against.holes, fits, err = s.extend(ctx, hole+1)
		}
		if fits || err != nil {
			return nil, fits, err
		}
		matters, filled := slices.Contains(against.holes, hole), "anything"
		if matters {
			filled = s.file.Spell(s.file.Holes[hole], choice)
		}
		if against.reason != "" {
			objections = append(objections, "with "+filled+", "+against.reason)
		}
		if !matters {
			blamed = against.holes
			break
		}
		blamed = slices.Concat(blamed, against.holes)
	}
	if len(objections) > 0 && hole >= s.deepest {
		s.deepest, s.objections[hole] = hole, objections
	}
	s.fill(hole, ccsl.None)
	slices.Sort(blamed)
	return slices.Compact(blamed), false, nil
}

// admits checks the traces against each constraint that rests on a hole, and on no empty one.
func (s *solver) admits(hole int) (against counterexample, fits bool, err error) {
	own := s.file.Holes[hole].Line
	if _, sound := s.file.Cone(own); !sound {
		return counterexample{holes: s.holesUnder(own), reason: "a clock is defined by way of itself"}, false, nil
	}
	if line := s.file.Lines[own]; len(line.Args) == 2 && line.Op != ccsl.DelayOn && line.Args[0] == line.Args[1] && s.file.Holes[hole].Arg != ccsl.None {
		return counterexample{holes: s.holesUnder(own), reason: "both clocks are the same"}, false, nil
	}
	for _, line := range s.restingOn(hole) {
		holes := s.holesUnder(line)
		if slices.ContainsFunc(holes, func(h int) bool { return s.choices[h] == ccsl.None }) {
			continue
		}
		if violation, err := s.judge(line); violation != "" || err != nil {
			s.leftUnchecked = s.leftUnchecked || violation == uncounted
			return counterexample{holes: holes, reason: violation}, false, err
		}
	}
	return counterexample{}, true, nil
}

// judge returns the first violation of a constraint in words, uncounted, or "".
func (s *solver) judge(line int) (string, error) {
	text := s.file.EDTL(ccsl.Excerpt{Constraints: []int{line}})
	if verdict, known := s.verdicts[text]; known {
		return verdict, nil
	}
	spec, err := edtl.Parse("constraint", text)
	if err != nil {
		return "", fmt.Errorf("%s: cannot check this constraint: %w", s.file.Lines[line].Pos, err)
	}
	if s.verdicts[text] = ""; s.file.Counts(line) || s.file.Lines[line].Remembers() {
		s.verdicts[text] = uncounted
	}
	for _, r := range s.recordings {
		report, err := r.check(spec)
		if err != nil {
			return "", err
		} else if len(report.Violations) > 0 {
			s.verdicts[text] = r.violation(report, report.Violations[0].Requirement)
			break
		}
		if report.Results[0].FirstSighted != monitor.Never() {
			s.verdicts[text] = ""
		}
	}
	return s.verdicts[text], nil
}

// schedulable looks for a schedule of the filled file. A filling without one is remembered, cut down to the holes that matter.
func (s *solver) schedulable(ctx context.Context) (against counterexample, fits bool, err error) {
	for _, c := range s.counterexamples {
		if slices.EqualFunc(c.holes, c.choices, func(hole, choice int) bool { return s.choices[hole] == choice }) {
			return c, false, nil
		}
	}
	lines := slices.Clone(s.constraints)
	if s.schedule, err = clocks.Find(ctx, s.file, lines, s.Schedule); err == nil && s.schedule == nil {
		lines, err = clocks.Minimal(ctx, s.file, lines, s.Schedule)
	}
	if err != nil {
		return against, false, fmt.Errorf("%w: %w", errCutShort, err)
	} else if s.schedule != nil {
		return against, true, nil
	}
	var ids []string
	for _, line := range lines {
		ids = append(ids, s.file.Lines[line].ID)
	}
	against = counterexample{holes: s.holesUnder(lines...), reason: "no schedule meets " + strings.Join(ids, " and ")}
	for _, hole := range against.holes {
		against.choices = append(against.choices, s.choices[hole])
	}
	s.counterexamples = append(s.counterexamples, against)
	return against, false, nil
}
