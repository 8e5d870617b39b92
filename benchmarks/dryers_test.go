package benchmarks

import (
	"bufio"
	"fmt"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/traces"
)

const (
	interval = 10 * time.Millisecond
	runOn    = 100 // scans

	// No dryer can meet the requirements if it is in use for a whole hour, so each shift ends with a pause.
	shift, pause = 50_000, 200
)

// A load is how likely the hands are to come or go at a scan.
type load struct {
	name string
	flip float64
}

var loads = []load{{"quiet", 0.003}, {"busy", 0.3}}

// A plant is a row of hand dryers, with the signals H0, D0, H1, D1 and so on.
type plant struct {
	load
	dryers, scans int
	faulty        bool
	// words writes TRUE and FALSE, so that a row that changes is not like the one above.
	words bool
	// injected lists the violations that the faults must cause, once rows has run.
	injected []finding
}

type finding struct {
	id   string
	scan int64
}

func requirementID(dryer, requirement int) string { return fmt.Sprintf("R%d_%d", requirement, dryer) }

// requirements gives each dryer a copy of the example's five.
func (p *plant) requirements() string {
	one, err := edtl.Parse("dryer.edtl", handdryer.Requirements)
	if err != nil {
		panic(err)
	}
	one.Interval = 0
	template := regexp.MustCompile(`\b[HD]\b`).ReplaceAllString(one.String(), "$0#N")
	template = regexp.MustCompile(`REQ R\d`).ReplaceAllString(template, "${0}_#N")
	var b strings.Builder
	b.WriteString("INTERVAL := T#10ms;\n")
	for dryer := range p.dryers {
		b.WriteString(strings.ReplaceAll(template, "#N", strconv.Itoa(dryer)))
	}
	return b.String()
}

func (p *plant) signals() (signals []traces.Signal) {
	for dryer := range p.dryers {
		for _, name := range []string{"H", "D"} {
			signals = append(signals, traces.Signal{Name: name + strconv.Itoa(dryer), Type: traces.Bool})
		}
	}
	return signals
}

// rows yields the values at each scan. At the end of a shift a faulty dryer drops out, runs on too long, starts by itself and starts late.
func (p *plant) rows() iter.Seq2[int, []bool] {
	return func(yield func(int, []bool) bool) {
		random := rand.New(rand.NewPCG(1, 2))
		values, lastHands := make([]bool, 2*p.dryers), make([]int, p.dryers)
		for dryer := range lastHands {
			lastHands[dryer] = -shift
		}
		p.injected = nil
		for scan := range p.scans {
			for dryer := range p.dryers {
				hands, blowing := &values[2*dryer], &values[2*dryer+1]
				*blowing = *hands || scan-lastHands[dryer] <= runOn
				*hands = *hands != (random.Float64() < p.flip) && scan%shift < shift-pause
				if p.faulty && dryer%7 == 0 {
					p.inject(dryer, scan, hands, blowing)
				}
				if *hands {
					lastHands[dryer] = scan
				}
			}
			if !yield(scan, values) {
				return
			}
		}
	}
}

func (p *plant) inject(dryer, scan int, hands, blowing *bool) {
	const leave = shift - pause
	switch at := scan % shift; {
	case leave-10 <= at && at < leave:
		if *hands = true; at == leave-5 {
			*blowing = false
			p.injected = append(p.injected, finding{requirementID(dryer, 3), int64(scan)})
		}
	case leave <= at && at < leave+runOn+30:
		if *blowing = true; at == leave+runOn+2 {
			p.injected = append(p.injected, finding{requirementID(dryer, 1), int64(scan)})
		}
	case at == leave+150:
		*blowing = true
		p.injected = append(p.injected, finding{requirementID(dryer, 4), int64(scan)})
	case leave+170 <= at && at < leave+180:
		if *hands, *blowing = true, at >= leave+175; at == leave+171 {
			p.injected = append(p.injected, finding{requirementID(dryer, 2), int64(scan)})
		}
	}
}

// write saves the requirements and the trace, and returns their paths.
func (p *plant) write(t testing.TB, folder string) (spec, trace string) {
	spec, trace = filepath.Join(folder, "dryers.edtl"), filepath.Join(folder, "dryers.csv")
	check(t, os.WriteFile(spec, []byte(p.requirements()), 0o600))
	file, err := os.Create(trace)
	check(t, err)
	defer file.Close()
	out := bufio.NewWriter(file)
	line, off, on := []byte("time_ms"), ",0", ",1"
	if p.words {
		off, on = ",FALSE", ",TRUE"
	}
	for _, signal := range p.signals() {
		line = append(append(line, ','), signal.Name...)
	}
	for scan, values := range p.rows() {
		_, _ = out.Write(append(line, '\n')) // Flush reports a failure.
		line = strconv.AppendInt(line[:0], int64(scan)*interval.Milliseconds(), 10)
		for _, value := range values {
			if value {
				line = append(line, on...)
			} else {
				line = append(line, off...)
			}
		}
	}
	_, _ = out.Write(append(line, '\n'))
	check(t, out.Flush())
	return spec, trace
}

func check(t testing.TB, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

// verify fails unless exactly the injected violations were found.
func (p *plant) verify(t testing.TB, who string, found []finding) {
	t.Helper()
	missing := map[finding]bool{}
	for _, f := range p.injected {
		missing[f] = true
	}
	for _, f := range found {
		if !missing[f] {
			t.Fatalf("%s found %v, which was not injected", who, f)
		}
		delete(missing, f)
	}
	if len(missing) > 0 || p.faulty && len(found) == 0 {
		t.Fatalf("%s found %d violations, and missed %v", who, len(found), missing)
	}
}
