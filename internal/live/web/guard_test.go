package web

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func basic(pair string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(pair))
}

// requests returns one for each route.
func (r *rig) requests(alarmID string) (all []string) {
	for _, route := range r.server.routes() {
		all = append(all, strings.NewReplacer("{$}", "", "{file}", "main.js", "{id}", alarmID).Replace(route.pattern))
	}
	return all
}

func TestStrangersCanNeitherReadNorChange(t *testing.T) {
	r := newRig(t, "")
	_, id := r.violate()
	for _, request := range r.requests(id) {
		for _, header := range []string{
			"Host: other.example", "Host: localhost.example:9470", "Host: 192.0.2.1", "Origin: http://other.example", "Origin: null",
			"Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site",
		} {
			if status, _, reply := r.ask(request, header); status != http.StatusForbidden || reply.Get("Content-Security-Policy") != contentPolicy {
				t.Errorf("%s with %s: status %d, %v", request, header, status, reply)
			}
		}
	}
	if a, _ := r.board.Get(id); a.Acknowledged {
		t.Error("a stranger has acknowledged the alarm")
	}
}

func TestOwnNamesAndLinksAreAdmitted(t *testing.T) {
	r := newRig(t, "web: {hosts: [Line3.example, '2001:db8::1']}")
	link := []string{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"}
	for _, headers := range [][]string{
		{"Host: localhost:80"}, {"Host: [::1]:9470"}, {"Host: line3.EXAMPLE."}, {"Host: [2001:db8:0::1]"},
		{"Origin: " + r.url, "Sec-Fetch-Site: same-origin"}, link,
	} {
		if status, body, _ := r.ask("GET /", headers...); status != http.StatusOK {
			t.Errorf("%q: %d %s", headers, status, body)
		}
	}
	if status, _, _ := r.ask("GET /api/v1/status", link...); status != http.StatusForbidden {
		t.Errorf("a link to the API got %d", status)
	}
}

func TestSigningIn(t *testing.T) {
	t.Setenv("WEB_SECRET", "sesame")
	const bearer = "Authorization: Bearer sesame"
	for settings, admitted := range map[string]map[string]bool{
		"web: {token: '${WEB_SECRET}'}":               {bearer: true, basic("anyone:sesame"): true},
		"web: {password: '${WEB_SECRET}'}":            {basic("operator:sesame"): true, basic("ann:sesame"): false, bearer: false},
		"web: {password: '${WEB_SECRET}', user: ann}": {basic("operator:sesame"): false, basic("ann:sesame"): true},
	} {
		r := newRig(t, settings)
		for _, wrong := range []string{"Authorization: Bearer", bearer + "!", basic(":"), basic("operator:"), basic("operator:sesam")} {
			admitted[wrong] = false
		}
		for header, want := range admitted {
			if status, _, _ := r.ask("GET /api/v1/status", header); (status == http.StatusOK) != want {
				t.Errorf("%s, %s: status %d", settings, header, status)
			}
		}
		for _, request := range r.requests("x") {
			status, _, reply := r.ask(request)
			asks := status == http.StatusUnauthorized && strings.HasPrefix(reply.Get("WWW-Authenticate"), "Basic")
			if isOpen := request == "GET /healthz" || request == "GET /readyz"; asks == isOpen {
				t.Errorf("%s, %s: status %d", settings, request, status)
			}
		}
	}
}

func TestTLS(t *testing.T) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate := must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))})...)
	path := filepath.Join(t.TempDir(), "both.pem")
	if err := os.WriteFile(path, both, 0o600); err != nil {
		t.Fatal(err)
	}
	r, roots := newRig(t, fmt.Sprintf("web: {certificate: %q, key: %[1]q}", path)), x509.NewCertPool()
	roots.AppendCertsFromPEM(both)
	r.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
	r.expect("GET /healthz", 200, "ok")
	r.url = strings.Replace(r.url, "https:", "http:", 1)
	r.expect("GET /healthz", 400)
}

func TestLargeAndSlowRequestsAreCutOff(t *testing.T) {
	r, impatient := newRig(t, ""), newRig(t, "", func(s *Sources) { s.readTime = 50 * time.Millisecond })
	if got := r.server.http.ReadTimeout; got != readTime {
		t.Errorf("a request may take %v", got)
	}
	var stalled []net.Conn
	for _, start := range []string{"", "GET / HTTP/1.1\r\n", "POST /api/v1/alarms/x/shelve HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{"} {
		conn := must(net.Dial("tcp", strings.TrimPrefix(impatient.url, "http://")))
		defer conn.Close()
		_, _ = io.WriteString(conn, start) // It may have been cut off already.
		stalled = append(stalled, conn)
	}
	r.expect("POST /api/v1/alarms/x/shelve "+strings.Repeat("x", maxBody), 413, "too large")
	if status, _, _ := r.ask("GET /", "Cookie: "+strings.Repeat("x", 2*maxHeader)); status != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("a large header got %d", status)
	}
	for i, conn := range stalled {
		_ = conn.SetDeadline(time.Now().Add(time.Minute))
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("stalled connection %d stays open", i)
		}
	}
}
