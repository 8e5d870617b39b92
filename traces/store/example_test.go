package store_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// This records three scans, and reads them back while the folder is still being written.
func Example() {
	folder, err := os.MkdirTemp("", "plcmon-example-")
	check(err)
	defer os.RemoveAll(folder)
	writer, err := store.Create(folder, store.Options{})
	check(err)
	defer writer.Close()

	header := traces.Header{Signals: []traces.Signal{{Name: "Level", Type: traces.Int}}, Interval: time.Second}
	recorder := writer.Record("tank", header, "VAR Level : INT; END_VAR REQ Full INVARIANT := Level <= 90; END_REQ")
	scan := traces.NewScan(1)
	scan.Origin = time.Now()
	for _, level := range []int64{80, 88, 93} {
		scan.Set(0, traces.IntValue(level))
		recorder.Scan(scan)
		scan.Time += header.Interval
	}
	recorder.Close()
	check(writer.Flush())

	ctx := context.Background()
	recorded, err := store.Open(folder)
	check(err)
	defer recorded.Close()
	recordings, err := recorded.Recordings(ctx, "tank", store.Window{})
	check(err)
	scans, err := recorded.Scans(ctx, recordings[0], store.Window{})
	check(err)
	defer scans.Close()
	for {
		scan, err := scans.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		check(err)
		fmt.Println(scan.Time, scan.Value(0))
	}
	// Output:
	// 0s 80
	// 1s 88
	// 2s 93
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
