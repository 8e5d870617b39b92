package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/text/names"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// A guard decides who is answered.
type guard struct {
	configs.Web
	hosts map[string]bool
}

func newGuard(web configs.Web) guard {
	g := guard{Web: web, hosts: map[string]bool{"localhost": true, "127.0.0.1": true, "::1": true}}
	for _, host := range append([]string{web.Listen}, web.Hosts...) {
		g.hosts[hostOf(host)] = true
	}
	return g
}

// hostOf returns one spelling for a host, which may come with a port.
func hostOf(address string) string {
	if ip, err := netip.ParseAddr(address); err == nil {
		return ip.Unmap().WithZone("").String()
	}
	if host := (&url.URL{Host: address}).Hostname(); host != address {
		return hostOf(host)
	}
	return strings.TrimSuffix(strings.ToLower(address), ".")
}

// admit sets the headers that every reply has, and returns why r is not to be answered.
func (g guard) admit(w http.ResponseWriter, r *http.Request) error {
	h := w.Header()
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	switch {
	case !g.isOwnHost(r):
		return refusal{http.StatusForbidden, names.Quote(hostOf(r.Host)) + ` is not a name of this plcmon; if it should be, add it to "hosts" under "web"`}
	case isCrossOrigin(r):
		return refusal{http.StatusForbidden, "pages of another origin are not answered; open plcmon's own page"}
	case r.URL.Path != "/healthz" && r.URL.Path != "/readyz" && !g.isSignedIn(r):
		h.Set("WWW-Authenticate", `Basic realm="plcmon", charset="UTF-8"`)
		return refusal{http.StatusUnauthorized, "give the user and password, or the token as a password or a bearer token"}
	}
	return nil
}

// isOwnHost keeps out a page whose own name has been pointed at this computer.
func (g guard) isOwnHost(r *http.Request) bool {
	local, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr)
	host := hostOf(r.Host)
	return host != "" && (g.hosts[host] || ok && host == hostOf(local.String()))
}

// isCrossOrigin covers reads too, unlike http.CrossOriginProtection. A link from elsewhere may only open the page.
func isCrossOrigin(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return true
		}
	}
	switch r.Header.Get("Sec-Fetch-Site") {
	case "", "none", "same-origin":
		return false
	}
	return r.Method != http.MethodGet || r.URL.Path != "/" || r.Header.Get("Sec-Fetch-Dest") != "document"
}

func (g guard) isSignedIn(r *http.Request) bool {
	token, password := g.Token.Reveal(), g.Password.Reveal()
	if token == "" && password == "" {
		return true
	}
	if scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token != "" && same(given, token)
	}
	// A browser can only ask for a password, so the token serves as one.
	user, given, _ := r.BasicAuth()
	return token != "" && same(given, token) || password != "" && same(user+":"+given, g.User+":"+password)
}

// same takes a time that tells nothing of the secret, not even its length.
func same(given, secret string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(secret))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}
