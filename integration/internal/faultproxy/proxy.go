// Package faultproxy is a TCP proxy on loopback that damages a link on demand, for tests.
// Like a real network, it never reorders or alters the bytes of a connection.
package faultproxy

import (
	"bytes"
	"context"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"testing"
	"time"
)

// Proxy forwards each connection to one target. Its methods may be called at any time, from any goroutine.
// A reply is whatever the target sends in one piece.
type Proxy struct {
	listener net.Listener
	target   string
	running  sync.WaitGroup

	mu           sync.Mutex
	random       *rand.Rand
	jitter       time.Duration
	stalledUntil time.Time
	delay        time.Duration // of the next reply
	cut          bool          // the next reply
	connections  []*connection
}

type connection struct {
	client   *net.TCPConn
	end      context.CancelFunc
	ended    bool
	requests []byte
}

// Start returns a proxy for target, a HOST:PORT that need not be up. It stops when the test ends.
func Start(t testing.TB, target string) *Proxy {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{listener: listener, target: target, random: rand.New(rand.NewPCG(1, 2))}
	ctx := t.Context()
	p.running.Go(func() {
		for {
			client, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			p.running.Go(func() { p.serve(ctx, client) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		p.running.Wait()
	})
	return p
}

// Addr returns the HOST:PORT to connect to.
func (p *Proxy) Addr() string { return p.listener.Addr().String() }

// SetJitter holds up all that passes, in each direction, for a random time below most.
func (p *Proxy) SetJitter(most time.Duration) { p.locked(func() { p.jitter = most }) }

// Stall lets nothing pass for d from now, on old connections or new ones, and closes none. It returns at once.
// Stall(0) ends a stall.
func (p *Proxy) Stall(d time.Duration) { p.locked(func() { p.stalledUntil = time.Now().Add(d) }) }

// DelayNextReply holds up the next reply, and those behind it on its connection, for d.
func (p *Proxy) DelayNextReply(d time.Duration) { p.locked(func() { p.delay = d }) }

// CutNextReply loses the second half of the next reply. The connection stays open.
func (p *Proxy) CutNextReply() { p.locked(func() { p.cut = true }) }

// Reset aborts every open connection.
func (p *Proxy) Reset() {
	p.locked(func() {
		for _, c := range p.connections {
			_ = c.client.SetLinger(0) // It fails for those that are closed already.
			_ = c.client.Close()
			c.end()
		}
	})
}

// Requests returns all that clients have sent, with an element for each connection so far.
func (p *Proxy) Requests() (all [][]byte) {
	p.locked(func() {
		for _, c := range p.connections {
			all = append(all, bytes.Clone(c.requests))
		}
	})
	return all
}

// ForgetRequests drops what Requests would return, and the connections that have ended, so that a long test can measure its own memory.
func (p *Proxy) ForgetRequests() {
	p.locked(func() {
		p.connections = slices.DeleteFunc(p.connections, func(c *connection) bool { return c.ended })
		for _, c := range p.connections {
			c.requests = nil
		}
	})
}

func (p *Proxy) locked(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	do()
}

func (p *Proxy) serve(ctx context.Context, client *net.TCPConn) {
	defer client.Close()
	ctx, end := context.WithCancel(ctx)
	defer end()
	c := &connection{client: client, end: end}
	p.locked(func() { p.connections = append(p.connections, c) })
	defer p.locked(func() { c.ended = true })
	server, err := new(net.Dialer).DialContext(ctx, "tcp", p.target)
	if err != nil {
		return
	}
	defer server.Close()

	p.running.Go(func() {
		defer end()
		p.forward(ctx, server, client, func(request []byte) ([]byte, time.Duration) {
			c.requests = append(c.requests, request...)
			return request, 0
		})
	})
	p.running.Go(func() {
		defer end()
		p.forward(ctx, client, server, func(reply []byte) ([]byte, time.Duration) {
			if p.cut {
				reply = reply[:len(reply)/2]
			}
			delay := p.delay
			p.cut, p.delay = false, 0
			return reply, delay
		})
	})
	<-ctx.Done()
}

// forward copies one direction. Under the lock, treat says what is left of each piece, and how late it is.
func (p *Proxy) forward(ctx context.Context, to, from net.Conn, treat func([]byte) ([]byte, time.Duration)) {
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			p.hold(ctx, 0) // A stalled link does not pass on a close either.
			return
		}
		var piece []byte
		var delay time.Duration
		p.locked(func() {
			if piece, delay = treat(buffer[:n]); p.jitter > 0 {
				delay += time.Duration(p.random.Int64N(int64(p.jitter)))
			}
		})
		p.hold(ctx, delay)
		if _, err := to.Write(piece); err != nil {
			return
		}
	}
}

// hold waits for delay, and then for the end of a stall, which may be moved meanwhile.
func (p *Proxy) hold(ctx context.Context, delay time.Duration) {
	for {
		if delay > 0 {
			select {
			case <-time.After(delay):
			case <-ctx.Done():
				return
			}
		}
		p.locked(func() { delay = min(time.Until(p.stalledUntil), 5*time.Millisecond) })
		if delay <= 0 {
			return
		}
	}
}
