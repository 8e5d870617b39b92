package opcua

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"

	"github.com/plcmon/plcmon/internal/panics"
)

const (
	cryptography  = 5 * time.Second // A small PLC takes seconds over RSA.
	tokenLifetime = time.Hour
)

// channel is a link over a secure channel (Part 6, 6.7). Requests go on while its token is renewed.
type channel struct {
	terms
	conn    net.Conn
	limits  uacp.Acknowledge
	opening *protection
	timeout time.Duration
	session *ua.NodeID // the session's secret, if there is one

	requests atomic.Uint32
	renewing atomic.Bool

	writing  sync.Mutex
	sequence uint32 // of the last chunk sent

	mu       sync.Mutex
	id       uint32
	tokens   []*protection // the newest, and the one before it
	nonce    []byte        // of the request for the next token
	lifetime time.Duration // of the newest token
	waiting  map[uint32]chan<- outcome

	endOnce sync.Once
	ended   chan struct{}
	cause   error // why it ended
}

// outcome is the answer to a request.
type outcome struct {
	response ua.Response
	err      error
}

// dial connects to the configured address, never to one that a server advertises. The channel is not open yet.
func dial(ctx context.Context, endpoint Endpoint, t terms, timeout time.Duration) (c *channel, err error) {
	c = &channel{terms: t, timeout: timeout, waiting: map[uint32]chan<- outcome{}, ended: make(chan struct{})}
	if c.opening, err = t.asymmetric(); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", endpoint.host)
	if err != nil {
		return nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	c.conn = conn
	if c.limits, err = greet(conn, endpoint); !stop() {
		err = fmt.Errorf("no reply within %s", timeout)
	}
	if err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("no OPC UA greeting from %s: %w", endpoint.host, err)
	}
	go func() { c.end(panics.Catch(c.receive)) }()
	return c, nil
}

func (c *channel) open(ctx context.Context) error {
	err := c.askForToken(ctx, ua.SecurityTokenRequestTypeIssue, c.timeout)
	if err == nil {
		go c.keepOpen(context.WithoutCancel(ctx))
	}
	return err
}

// keepOpen renews each token after three quarters of its life. It goes by our clock, since the PLC's may be hours off.
func (c *channel) keepOpen(ctx context.Context) {
	for {
		c.mu.Lock()
		lifetime := c.lifetime
		c.mu.Unlock()
		select {
		case <-c.ended:
			return
		case <-time.After(lifetime * 3 / 4):
		}
		c.renewing.Store(true)
		renew := func() error { return c.askForToken(ctx, ua.SecurityTokenRequestTypeRenew, lifetime/4+cryptography) }
		if err := panics.Catch(renew); err != nil {
			c.end(fmt.Errorf("the secure channel was not renewed: %w", err))
		}
	}
}

func (c *channel) askForToken(ctx context.Context, kind ua.SecurityTokenRequestType, timeout time.Duration) error {
	nonce := make([]byte, c.opening.algorithm.NonceLength())
	_, _ = rand.Read(nonce) // It never fails.
	c.mu.Lock()
	c.nonce = nonce
	c.mu.Unlock()
	_, err := expect[*ua.OpenSecureChannelResponse](c.exchange(ctx, "OPN", nil, &ua.OpenSecureChannelRequest{
		RequestType: kind, SecurityMode: c.security.mode(), ClientNonce: nonce, RequestedLifetime: uint32(tokenLifetime.Milliseconds()),
	}, timeout))
	c.renewing.Store(false)
	return err
}

func (c *channel) send(ctx context.Context, request ua.Request, extra time.Duration) (ua.Response, error) {
	return c.exchange(ctx, "MSG", c.session, request, c.timeout+extra)
}

func (c *channel) exchange(ctx context.Context, kind string, session *ua.NodeID, request ua.Request, timeout time.Duration) (ua.Response, error) {
	number, answer := c.requests.Add(1), make(chan outcome, 1)
	c.mu.Lock()
	c.waiting[number] = answer
	c.mu.Unlock()
	defer c.takeWaiting(number)

	// A server may answer nothing else while it works on a renewal. That is no reason to give up the link.
	excused := c.renewing.Load()
	if err := c.write(kind, number, session, request, timeout); err != nil {
		return nil, err
	}
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	for extended := false; ; extended = true {
		select {
		case o := <-answer:
			return o.response, o.err
		case <-c.ended:
			if len(answer) > 0 { // The server gave its reason, and then hung up.
				continue
			}
			return nil, c.cause
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-timer.C:
		}
		if extended || kind == "OPN" || !excused && !c.renewing.Load() {
			return nil, fmt.Errorf("no reply within %s", timeout)
		}
		timeout += cryptography
		timer.Reset(cryptography)
	}
}

// takeWaiting returns where the answer to a request is awaited, or nil.
func (c *channel) takeWaiting(request uint32) chan<- outcome {
	c.mu.Lock()
	defer c.mu.Unlock()
	answer := c.waiting[request]
	delete(c.waiting, request)
	return answer
}

// write sends a request in as many chunks as it needs.
func (c *channel) write(kind string, number uint32, session *ua.NodeID, request ua.Request, timeout time.Duration) error {
	if session == nil {
		session = ua.NewTwoByteNodeID(0)
	}
	request.SetHeader(&ua.RequestHeader{
		AuthenticationToken: session, Timestamp: time.Now(), RequestHandle: number, TimeoutHint: uint32((timeout + cryptography).Milliseconds()),
	})
	body, err := encodeRequest(request)
	if err != nil {
		return err
	}

	c.writing.Lock()
	defer c.writing.Unlock()
	c.mu.Lock()
	id, p := c.id, c.opening
	if kind != "OPN" && len(c.tokens) > 0 {
		p = c.tokens[0]
	}
	c.mu.Unlock()
	if kind != "OPN" && p == c.opening {
		return errNotConnected
	}
	room := p.room(int(c.limits.ReceiveBufSize))
	exceeds := func(n int, limit uint32) bool { return limit != 0 && int64(n) > int64(limit) }
	if room <= 0 || exceeds(len(body), c.limits.MaxMessageSize) || exceeds((len(body)+room-1)/room, c.limits.MaxChunkCount) {
		return ua.StatusBadRequestTooLarge
	}
	_ = c.conn.SetWriteDeadline(time.Now().Add(timeout)) // If it fails, so does the write.
	left := len(body)
	for part := range slices.Chunk(body, room) {
		mark := "C"
		if left -= len(part); left == 0 {
			mark = "F"
		}
		c.sequence++ // It wraps round to 0, as it may.
		chunk, err := p.seal(kind+mark, id, append(appendUint32(nil, c.sequence, number), part...))
		if err == nil {
			_, err = c.conn.Write(chunk)
		}
		if err != nil {
			c.end(err)
			return c.cause
		}
	}
	return nil
}

// end closes the connection. The first cause is kept.
func (c *channel) end(cause error) {
	if errors.As(cause, new(ua.StatusCode)) && !rejectsCertificate(cause) {
		// It answers all later requests too. None must take it for a verdict on itself, such as that it is too large.
		cause = errors.New(cause.Error())
	}
	c.endOnce.Do(func() {
		c.cause = cause
		close(c.ended)
		_ = c.conn.Close()
	})
}

// close ends the session too, even on a link that looks dead, since a PLC has room for only a few.
func (c *channel) close() {
	const patience = 500 * time.Millisecond
	defer time.AfterFunc(2*patience, func() { c.end(errNotConnected) }).Stop() // A renewal may be stuck in a write.
	if c.session != nil {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		_, _ = c.send(ctx, &ua.CloseSessionRequest{DeleteSubscriptions: true}, 0) // Failing that, it times out.
	}
	_ = c.write("CLO", c.requests.Add(1), nil, &ua.CloseSecureChannelRequest{}, patience) // It has no reply.
	c.end(errNotConnected)
}
