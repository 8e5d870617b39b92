package modbus

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/traces"
)

// table is one of a device's address spaces.
type table uint8

const (
	discreteInputs table = iota
	coils
)

func (t table) String() string { return [...]string{discreteInputs: "discrete", coils: "coil"}[t] }

// Address is where a device keeps a signal.
type Address struct {
	table  table
	offset uint16 // as on the wire, from 0
}

// ParseAddress reads an address such as coil:0 or discrete:17. The number is decimal and counts from 0.
func ParseAddress(text string) (Address, error) {
	prefix, number, found := strings.Cut(text, ":")
	const forms = "write coil:N or discrete:N, with N counted from 0"
	if !found {
		return Address{}, fmt.Errorf("%s is not a Modbus address; %s", names.Quote(text), forms)
	}
	var a Address
	switch prefix = strings.ToLower(strings.TrimSpace(prefix)); prefix {
	case "discrete":
		a.table = discreteInputs
	case "coil":
		a.table = coils
	default:
		return Address{}, fmt.Errorf("cannot read the table %s; %s", names.Quote(prefix), names.Hint(prefix, []string{"coil", "discrete"}, forms))
	}
	offset, err := strconv.ParseUint(strings.TrimSpace(number), 10, 16)
	if err != nil {
		return Address{}, fmt.Errorf("%s is not a Modbus address; write a whole number from 0 to 65535 after the colon", names.Quote(text))
	}
	a.offset = uint16(offset)
	return a, nil
}

// String returns the form that ParseAddress reads.
func (a Address) String() string { return fmt.Sprintf("%s:%d", a.table, a.offset) }

// Type returns the type of the values at a.
func (a Address) Type() traces.Type { return traces.Bool }

// Endpoint is where a device is reached.
type Endpoint struct{ hostPort string }

// ParseURL reads modbus+tcp://HOST or modbus+tcp://HOST:PORT. The port is 502 unless given.
// Its errors do not repeat the text, which may hold a password.
func ParseURL(text string) (Endpoint, error) {
	const form = "write modbus+tcp://HOST:PORT, such as modbus+tcp://192.168.0.10:502"
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Hostname() == "":
		return Endpoint{}, errors.New("this is not the URL of a PLC; " + form)
	case u.Scheme != "modbus+tcp":
		return Endpoint{}, fmt.Errorf("the protocol %s is not supported; %s", names.Quote(u.Scheme), form)
	case u.User != nil || strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "":
		return Endpoint{}, errors.New("a Modbus URL holds only a host and a port; " + form)
	}
	port := u.Port()
	if port == "" {
		port = "502"
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return Endpoint{}, fmt.Errorf("there is no port %s; write one from 1 to 65535, usually 502", names.Quote(port))
	}
	return Endpoint{net.JoinHostPort(u.Hostname(), port)}, nil
}
