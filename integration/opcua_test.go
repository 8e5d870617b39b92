//go:build integration

package integration

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"

	"github.com/plcmon/plcmon/integration/internal/faultproxy"
)

// uaWays returns the settings of each way to read a server, by a name.
func uaWays(t *testing.T, server uaServer) map[string]string {
	t.Helper()
	return map[string]string{
		"plain-poll":          "mode: poll",
		"plain-subscribe":     "mode: subscribe",
		"encrypted-poll":      "mode: poll, " + server.encrypted(t),
		"encrypted-subscribe": "mode: subscribe, " + server.encrypted(t),
	}
}

// uaAwait waits until plcmon, past the given length of its log, has written a line with all the phrases.
func uaAwait(t *testing.T, plcmon *process, from int, phrases ...string) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		for line := range strings.Lines(plcmon.stderr.String()[from:]) {
			if !slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(line, p) }) {
				return
			}
		}
		select {
		case <-plcmon.exited:
		default:
			if time.Now().Before(deadline) {
				continue
			}
		}
		t.Fatalf("no line has %q:\n%s", phrases, &plcmon.stderr)
	}
}

func TestOPCUA(t *testing.T) {
	t.Parallel()
	plcmon := buildPlcmon(t)
	t.Run("bad link", func(t *testing.T) {
		t.Parallel()
		testUABadLink(t, plcmon)
	})
	t.Run("good link", func(t *testing.T) {
		t.Parallel()
		server := startUAServer(t, t.TempDir(), "0", 0)
		t.Run("faults", func(t *testing.T) { testUAFaults(t, plcmon, server) })
		t.Run("refusals", func(t *testing.T) { testUARefusals(t, plcmon, server) })
		t.Run("browse", func(t *testing.T) { testUABrowse(t, plcmon, server) })
	})
}

func testUAFaults(t *testing.T, program string, server uaServer) {
	want := map[string]string{}
	var plcs []string
	for way, settings := range uaWays(t, server) {
		for fault, failure := range map[string]string{
			"correct":          "",
			"late-start":       "R2 reaction",
			"stops-late":       "R1 reaction",
			"stops-early":      "R1 invariant",
			"starts-by-itself": "R4 invariant",
		} {
			want[way+"-"+fault] = failure
			plcs = append(plcs, uaDryer(t, way+"-"+fault, server.addr(), fault, settings))
		}
	}
	plcmon := start(t, program, "run", uaConfig(t, plcs...), "--format", "json")
	for name, failure := range want {
		if failure != "" {
			uaAwait(t, plcmon, 0, name, failure[:2]+" violated")
		}
	}
	reports := uaStop(t, plcmon)
	for name, failure := range want {
		if r := reports[name]; r.failures() != failure || len(r.Requirements) != 5 || r.Requirements[3].Triggers == 0 {
			t.Errorf("%s: want %q, got %+v", name, failure, r)
		}
	}
}

func testUABadLink(t *testing.T, program string) {
	server := startUAServer(t, t.TempDir(), "0", 0)
	var plcs, names []string
	var proxies []*faultproxy.Proxy
	for way, settings := range uaWays(t, server) {
		for _, fault := range []string{"correct", "stops-late"} {
			proxy := faultproxy.Start(t, server.addr())
			proxy.SetJitter(15 * time.Millisecond)
			proxies, names = append(proxies, proxy), append(names, way+"-"+fault)
			plcs = append(plcs, uaDryer(t, way+"-"+fault, proxy.Addr(), fault, settings))
			if strings.HasPrefix(way, "plain") {
				defer func() { checkUAServices(t, proxy.Requests()) }()
			}
		}
	}
	plcmon := start(t, program, "run", uaConfig(t, plcs...), "--format", "json")
	awaitAll := func(from int, phrase string) {
		for _, name := range names {
			uaAwait(t, plcmon, from, name, phrase)
		}
	}
	damageAll := func(damage func(*faultproxy.Proxy)) (from int) {
		from = len(plcmon.stderr.String())
		for _, proxy := range proxies {
			damage(proxy)
		}
		return from
	}
	awaitAll(0, "connected")

	// These two outlast the tolerance but not the timeout. Over a visit, they hit each part of it.
	for range 2 {
		damageAll(func(p *faultproxy.Proxy) { p.DelayNextReply(600 * time.Millisecond) })
		time.Sleep(1100 * time.Millisecond)
		damageAll(func(p *faultproxy.Proxy) { p.Stall(800 * time.Millisecond) })
		time.Sleep(1400 * time.Millisecond)
	}
	for _, damage := range []func(*faultproxy.Proxy){
		(*faultproxy.Proxy).CutNextReply,
		(*faultproxy.Proxy).Reset,
		func(p *faultproxy.Proxy) { p.Stall(3 * time.Second) },
	} {
		awaitAll(damageAll(damage), "link restored")
	}

	from := len(plcmon.stderr.String())
	if err := server.cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	server.status(t)
	startUAServer(t, server.folder, server.port, 2)
	awaitAll(from, "link restored")
	from = len(plcmon.stderr.String())
	for _, name := range names {
		if strings.HasSuffix(name, "stops-late") {
			uaAwait(t, plcmon, from, name, "R1 violated")
		}
	}

	reports := uaStop(t, plcmon)
	for _, name := range names {
		r, want := reports[name], ""
		if strings.HasSuffix(name, "stops-late") {
			want = "R1 reaction"
		}
		if r.failures() != want || r.Link.Outages < 4 || r.Link.BlindSeconds < 5 || r.Requirements[2].Triggers == 0 {
			t.Errorf("%s: want %q after 4 outages, got %+v\n%s", name, want, r, &plcmon.stderr)
		}
	}
}

// checkUAServices fails if unencrypted connections asked for any service but those that only read.
func checkUAServices(t *testing.T, connections [][]byte) {
	t.Helper()
	harmless := []uint16{
		id.GetEndpointsRequest_Encoding_DefaultBinary, id.CreateSessionRequest_Encoding_DefaultBinary,
		id.ActivateSessionRequest_Encoding_DefaultBinary, id.CloseSessionRequest_Encoding_DefaultBinary,
		id.ReadRequest_Encoding_DefaultBinary, id.CreateSubscriptionRequest_Encoding_DefaultBinary,
		id.CreateMonitoredItemsRequest_Encoding_DefaultBinary, id.DeleteMonitoredItemsRequest_Encoding_DefaultBinary,
		id.PublishRequest_Encoding_DefaultBinary,
	}
	const serviceAt = 26 // after the headers of a message, and the first half of a node id
	seen := map[uint16]bool{}
	for _, stream := range connections {
		for len(stream) >= serviceAt+2 {
			if string(stream[:3]) == "MSG" {
				seen[binary.LittleEndian.Uint16(stream[serviceAt:])] = true
			}
			stream = stream[min(int(binary.LittleEndian.Uint32(stream[4:])), len(stream)):]
		}
	}
	for service := range seen {
		if !slices.Contains(harmless, service) {
			t.Errorf("plcmon asked for %s", id.Name(uint32(service)))
		}
	}
	if !seen[id.ReadRequest_Encoding_DefaultBinary] || !seen[id.CloseSessionRequest_Encoding_DefaultBinary] {
		t.Errorf("no read, or no session closed, among %v", seen)
	}
}

func testUARefusals(t *testing.T, program string, server uaServer) {
	probe := func(config string, wantStatus int, phrases ...string) {
		t.Helper()
		plcmon := start(t, program, "probe", config, "--for", "50ms")
		status := plcmon.status(t)
		text := plcmon.stdout.String() + plcmon.stderr.String()
		if status != wantStatus || strings.Contains(text, "-password") ||
			slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(text, p) }) {
			t.Errorf("want status %d and %q without a password, got %d:\n%s", wantStatus, phrases, status, text)
		}
	}
	config := func(settings string) string {
		return uaConfig(t, uaDryer(t, "dryer", server.addr(), "correct", settings))
	}
	fingerprint, certificate := server.fingerprint(t), filepath.Join(server.folder, "server.der")

	probe(config("security: sign, server_fingerprint: "+strings.Repeat("ab", 32)), 2, "not the pinned one", fingerprint)
	probe(config(uaUser(t, "right-password")), 2, "not trusted", fingerprint)
	probe(config(fmt.Sprintf("%s, server_certificate: %q", uaUser(t, "right-password"), certificate)), 0)
	probe(config(fmt.Sprintf("security: sign_and_encrypt, server_fingerprint: %q, %s", fingerprint, uaUser(t, "wrong-password"))), 2, `rejects user "operator"`, "password_file")

	probe(config("mode: subscribe"), 0)

	signed := config("security: sign")
	folder := filepath.Join(filepath.Dir(signed), "data", "opcua")
	probe(signed, 2, "not trusted", fingerprint, "server_fingerprint", "server_certificate", filepath.Join(folder, "trusted"))
	if err := os.Link(certificate, filepath.Join(folder, "trusted", "plc.der")); err != nil {
		t.Fatal(err)
	}
	probe(signed, 0)
	ours := filepath.Join(folder, "client", "certificate.der")
	if err := os.Link(ours, filepath.Join(server.folder, "rejected", "plcmon.der")); err != nil {
		t.Fatal(err)
	}
	probe(signed, 2, "reject plcmon's certificate", ours)
}

func testUABrowse(t *testing.T, program string, server uaServer) {
	browse := start(t, program, "probe", "opc.tcp://"+server.addr(), "--browse")
	if status := browse.status(t); status != 0 || strings.Contains(browse.stdout.String(), "ServerStatus") {
		t.Fatalf("status %d:\n%s%s", status, &browse.stdout, &browse.stderr)
	}
	entry := "  - name: plant\n    url: opc.tcp://" + server.addr() + "\n" + browse.stdout.String()
	// The server takes four nodes in a read, so this needs several.
	probe := start(t, program, "probe", uaConfig(t, entry), "--for", "50ms")
	status := probe.status(t)
	for _, want := range []string{"4000000000", "idle", "data.levels[0]", `"correct"."H"`} {
		if status != 0 || !strings.Contains(probe.stdout.String(), want) {
			t.Fatalf("status %d, want %s:\n%s%s%s", status, want, entry, &probe.stdout, &probe.stderr)
		}
	}
}
