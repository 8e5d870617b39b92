package simulator

import (
	"errors"
	"net"
	"os"
)

// FreePort is the address of any free loopback port.
const FreePort = "127.0.0.1:0"

// listen is net.Listen with an error that gives only the reason, such as "address already in use".
func listen(address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if refusal, ok := errors.AsType[*os.SyscallError](err); ok {
		return nil, refusal.Err
	}
	return listener, err
}

// startAt starts a library's server that neither takes a listener nor says which port it got.
// The port is found first, and another process may take it in between, so start may be called again.
func startAt(address string, start func(free *net.TCPAddr) error) (err error) {
	const attempts = 10
	for range attempts {
		var listener net.Listener
		if listener, err = listen(address); err != nil {
			return err
		}
		listener.Close()
		if err = start(listener.Addr().(*net.TCPAddr)); err == nil {
			break
		}
	}
	return err
}

// reachable is the address that a client on this computer dials to reach a listener.
func reachable(listener *net.TCPAddr) *net.TCPAddr {
	if listener.IP.IsUnspecified() {
		return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: listener.Port}
	}
	return listener
}
