package configs

import (
	"strings"
	"testing"
)

func TestListen(t *testing.T) {
	t.Setenv("WEB_SECRET", "sesame")
	for text, want := range map[string]string{
		"":                    "127.0.0.1:9470",
		"listen: off":         "",
		"listen: localhost:0": "localhost:0",
		"listen: '[::1]:80'":  "[::1]:80",
		"listen: ':9470'\nweb: {token: '${WEB_SECRET}'}":                               ":9470",
		"listen: 0.0.0.0:1\nweb: {password: '${WEB_SECRET}', user: u, hosts: [a.b-c]}": "0.0.0.0:1",
	} {
		config, err := Load(writeWithAPLC(t, text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		secret := config.Web.Token.Reveal() + config.Web.Password.Reveal()
		if config.Web.Listen != want || (secret == "sesame") != strings.Contains(text, "web:") {
			t.Errorf("%s: got %+v", text, config.Web)
		}
	}
}

func TestWebFaults(t *testing.T) {
	for text, want := range map[string]string{
		"listen: 9470":                            `c.yaml:1:9: "9470" is not an address`,
		"listen: 127.0.0.1:70000":                 "not an address",
		"listen: http://127.0.0.1:80":             "not an address",
		"listen: ':9470'":                         "other computers can reach",
		"listen: '[::]:9470'":                     "other computers can reach",
		"listen: localhost.example.com:9470":      "other computers can reach",
		"web: {token: abc}":                       "must not stand in this file",
		"web: {user: u}":                          `no "password"`,
		"web: {user: 'a:b'}":                      "colon",
		"web: {key: c.yaml}":                      "needs both",
		"web: {certificate: c.yaml, key: c.yaml}": "not a certificate and its key",
		"web: {hosts: ['line3:9470']}":            "without a port",
	} {
		if _, err := Load(writeWithAPLC(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
