//go:build integration && soak

package integration

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/integration/internal/faultproxy"
	"github.com/plcmon/plcmon/internal/live"
	"github.com/plcmon/plcmon/internal/live/supervisor"
)

var soak = flag.Duration("soak", 10*time.Minute, "how long TestSoak runs; give go test a longer -timeout")

// What the last tenth of a soak may hold beyond the second.
const (
	spareHeap       = 256 << 10
	spareGoroutines = 2
)

// TestSoak monitors correct dryers over bad links. None may be accused, and nothing may pile up.
//
//	go test -tags integration,soak -run Soak -timeout 0 -v ./integration -soak 10m
func TestSoak(t *testing.T) {
	plant := startSoakPlant(t)
	ctx, cancel := context.WithTimeout(t.Context(), *soak)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	var reports []uaReport
	var usages []usage
	running.Go(func() { reports = monitorInProcess(ctx, t, plant.config) })
	running.Go(func() { usages = watchUsage(ctx, plant.proxies) })
	for i, proxy := range plant.proxies {
		running.Go(func() { damage(ctx, proxy, rand.New(rand.NewPCG(1, uint64(i)))) })
	}
	// The restarts come between the two times that are compared.
	const restarts = 3
	for i := 1; i <= restarts && pause(ctx, *soak/(restarts+1)); i++ {
		plant.restart(t, i)
	}
	running.Wait()

	if len(reports) != len(plant.proxies) {
		t.Fatalf("%d reports of %d PLCs", len(reports), len(plant.proxies))
	}
	for _, r := range reports {
		visits := r.Requirements[0].Triggers
		t.Logf("%s: %d visits seen, %d outages, blind for %.0f s", r.Source, visits, r.Link.Outages, r.Link.BlindSeconds)
		if failures := r.failures(); failures != "" {
			t.Errorf("%s: a correct PLC is accused of %s", r.Source, failures)
		}
		// A visit comes every 4 or 4.5 s. A monitor that has gone deaf accuses nobody either.
		if visits < int(*soak/(10*time.Second)) || r.Link.Outages < restarts || r.Link.BlindSeconds > soak.Seconds()/2 {
			t.Errorf("%s: too little was seen, or the outages are not reported", r.Source)
		}
	}
	checkFlat(t, usages)
}

// soakPlant is a dryer on each server, and a proxy for each way to read them.
type soakPlant struct {
	modbus  pymodbus
	ua      uaServer
	proxies []*faultproxy.Proxy
	config  string
}

func startSoakPlant(t *testing.T) *soakPlant {
	t.Helper()
	p := &soakPlant{modbus: servePymodbus(t, "tcp", "dryer.py", "none"), ua: startUAServer(t, t.TempDir(), "0", 0)}
	mute(p.ua.process)
	through := func(target string) string {
		proxy := faultproxy.Start(t, target)
		p.proxies = append(p.proxies, proxy)
		return proxy.Addr()
	}
	requirements, err := filepath.Abs("../examples/hand-dryer/dryer.edtl")
	if err != nil {
		t.Fatal(err)
	}
	plcs := []string{fmt.Sprintf(`  - name: modbus
    url: modbus+tcp://%s
    poll: 20ms
    tolerance: 300ms
    timeout: 500ms
    requirements: [%q]
    signals: [{name: H, address: "10001"}, {name: D, address: "coil:0"}]
`, through("127.0.0.1:"+p.modbus.port), requirements)}
	ways := uaWays(t, p.ua)
	for _, way := range []string{"plain-poll", "plain-subscribe", "encrypted-poll", "encrypted-subscribe"} {
		plcs = append(plcs, uaDryer(t, way, through(p.ua.addr()), "correct", ways[way]))
	}
	p.config = uaConfig(t, plcs...)
	return p
}

// restart kills both servers and starts them again, with the dryers in another namespace index.
func (p *soakPlant) restart(t *testing.T, spareNamespaces int) {
	t.Helper()
	for _, server := range []*process{p.modbus.process, p.ua.process} {
		if err := server.cmd.Process.Kill(); err != nil {
			t.Fatal(err)
		}
		server.status(t)
	}
	p.modbus = startPymodbus(t, "dryer.py", p.modbus.port, "none")
	p.ua = startUAServer(t, p.ua.folder, p.ua.port, spareNamespaces)
	mute(p.ua.process)
}

// mute keeps a server that warns at each connection from filling the heap that is measured.
func mute(server *process) {
	for _, o := range []*output{&server.stdout, &server.stderr} {
		o.mu.Lock()
		o.muted = true
		o.mu.Unlock()
	}
}

// monitorInProcess is plcmon run, where its heap and goroutines can be counted.
func monitorInProcess(ctx context.Context, t *testing.T, path string) (all []uaReport) {
	config, err := configs.Load(path)
	if err != nil {
		t.Error(err)
		return nil
	}
	stations, err := supervisor.Load(config)
	if err != nil {
		t.Error(err)
		return nil
	}
	log := slog.New(slog.NewTextHandler(t.Output(), nil))
	reports, err := live.Run(ctx, config, stations, supervisor.Options{Violations: t.Output(), Log: log, Keep: 10}, nil)
	if err != nil {
		t.Error(err)
	}
	for _, r := range reports {
		var text bytes.Buffer
		var decoded uaReport
		if err := r.WriteJSON(&text); err != nil {
			t.Error(err)
		} else if err := json.Unmarshal(text.Bytes(), &decoded); err != nil {
			t.Error(err)
		} else {
			all = append(all, decoded)
		}
		r.Close()
	}
	return all
}

// damage does something to a link every few seconds. The delays lie on both sides of the tolerances and timeouts.
func damage(ctx context.Context, proxy *faultproxy.Proxy, random *rand.Rand) {
	upTo := func(most time.Duration) time.Duration { return time.Duration(random.Int64N(int64(most))) }
	faults := []func(){
		func() { proxy.Stall(upTo(700 * time.Millisecond)) },
		func() { proxy.Stall(upTo(4 * time.Second)) },
		func() { proxy.DelayNextReply(upTo(700 * time.Millisecond)) },
		func() { proxy.DelayNextReply(upTo(4 * time.Second)) },
		proxy.CutNextReply,
		proxy.Reset,
	}
	for {
		proxy.SetJitter(upTo(40 * time.Millisecond))
		if !pause(ctx, 2*time.Second+upTo(10*time.Second)) {
			return
		}
		faults[random.IntN(len(faults))]()
	}
}

// pause reports whether d passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// usage is what the process holds after a garbage collection.
type usage struct{ heap, goroutines int }

// watchUsage takes 300 measurements or so, evenly over the soak.
func watchUsage(ctx context.Context, proxies []*faultproxy.Proxy) []usage {
	const count = 300
	all := make([]usage, 0, count)
	for pause(ctx, *soak/count) {
		for _, proxy := range proxies {
			proxy.ForgetRequests()
		}
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		all = append(all, usage{int(memory.HeapAlloc), runtime.NumGoroutine()})
	}
	return all
}

// checkFlat compares the last tenth of the soak with the second, since buffers grow to their size in the first.
// The store makes its compressor after a minute, so a soak of less than 10 minutes takes that for growth.
// It takes the upper quartile of each, because a link that is down holds less.
func checkFlat(t *testing.T, usages []usage) {
	t.Helper()
	var tenths [10]usage
	for i := range tenths {
		var heaps, goroutines []int
		for _, u := range usages[i*len(usages)/len(tenths) : (i+1)*len(usages)/len(tenths)] {
			heaps, goroutines = append(heaps, u.heap), append(goroutines, u.goroutines)
		}
		if len(heaps) == 0 {
			t.Fatalf("only %d measurements; the soak is too short", len(usages))
		}
		slices.Sort(heaps)
		slices.Sort(goroutines)
		tenths[i] = usage{heaps[len(heaps)*3/4], goroutines[len(goroutines)*3/4]}
		t.Logf("tenth %d: heap %d KiB, %d goroutines", i+1, tenths[i].heap>>10, tenths[i].goroutines)
	}
	if early, last := tenths[1], tenths[len(tenths)-1]; last.heap > early.heap+spareHeap || last.goroutines > early.goroutines+spareGoroutines {
		t.Errorf("usage grew from %+v to %+v", early, last)
	}
}
