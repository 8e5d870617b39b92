package influx_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/influx"
	"github.com/plcmon/plcmon/traces/store"
)

// Scans go to a local store first, and wait there until InfluxDB has taken them.
func ExampleClient_Drain() {
	folder, err := os.MkdirTemp("", "plcmon-example-")
	check(err)
	defer os.RemoveAll(folder)
	writer, err := store.Create(folder, store.Options{Forwarded: true})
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

	server := acceptingServer()
	defer server.Close()
	client, err := influx.New(influx.Options{URL: server.URL, Token: "secret", Org: "plant", Bucket: "plcmon"})
	check(err)
	defer client.Close()

	ctx := context.Background()
	before, err := writer.Unsent(ctx)
	check(err)
	check(client.Drain(ctx, writer))
	after, err := writer.Unsent(ctx)
	check(err)
	fmt.Println("waiting before:", before != nil, "and after:", after != nil)
	// Output: waiting before: true and after: false
}

// acceptingServer stands in for InfluxDB.
func acceptingServer() *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) }))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
