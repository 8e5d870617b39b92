//go:build linux

package store

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// limitFiles keeps every file of this process below a size, as a full disk would, until it is lifted.
func limitFiles(t *testing.T, size uint64) (lift func()) {
	var old syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &old))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: old.Max}))
	return func() { check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &old)) }
}

func TestTheLogGivesUpItsSpace(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(1, 200)
	b := newBench(t, folder, Options{})
	r := b.Record("press", header, "")
	var err error
	lift := limitFiles(t, reserveSize)
	for _, scan := range scans {
		r.Scan(scan)
		err = errors.Join(err, b.Flush())
	}
	err = errors.Join(err, b.finish())
	lift()
	check(t, err)
	wantScans(t, folder, Window{}, scans, "0-199")
}

func TestReadingOnAFullDiskSaysWhatToDo(t *testing.T) {
	folder := t.TempDir()
	check(t, newBench(t, folder, Options{}).finish())
	lift := limitFiles(t, 28<<10)
	_, err := Open(folder)
	lift()
	if err == nil || !strings.Contains(err.Error(), "free some space") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkWear commits half a second of six signals at a 10 ms poll in each round.
// It reports what the process hands to the kernel, and what that then has to write in whole blocks.
func BenchmarkWear(b *testing.B) {
	const poll, perFlush = interval / 10, 50
	written := func() (handed, blocks float64) {
		text, err := os.ReadFile("/proc/self/io")
		check(b, err)
		var skip int
		_, err = fmt.Sscanf(string(text), "rchar: %d\nwchar: %f\nsyscr: %d\nsyscw: %d\nread_bytes: %d\nwrite_bytes: %f", &skip, &handed, &skip, &skip, &skip, &blocks)
		check(b, err)
		return handed, blocks
	}
	w := newBench(b, b.TempDir(), Options{})
	r, scan := w.Record("tank", traces.Header{Interval: poll, Signals: make([]traces.Signal, 6)}, ""), traces.NewScan(6)
	handedBefore, blocksBefore := written()
	n := int64(0)
	for scan.Origin = dawn; b.Loop(); {
		for range perFlush {
			n++
			scan.Time = time.Duration(n)*poll + time.Duration(n*n%1000)*time.Microsecond
			scan.Set(0, traces.IntValue(n%1000))
			scan.SetBool(int(1+n/100%5), n/500%2 == 0)
			r.Scan(scan)
		}
		check(b, w.Flush())
	}
	handed, blocks := written()
	days := scan.Time.Hours() / 24
	b.ReportMetric((handed-handedBefore)/days/1e9, "handed-GB/day")
	b.ReportMetric((blocks-blocksBefore)/days/1e9, "disk-GB/day")
}
