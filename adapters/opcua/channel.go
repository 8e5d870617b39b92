package opcua

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"

	"github.com/plcmon/plcmon/internal/text/names"
)

var errHungUp = errors.New("the server closed the connection")

// channel is a link over a secure channel.
type channel struct {
	conn    *uacp.Conn
	secure  *uasc.SecureChannel
	faults  chan error // what gopcua could not make of the messages that came
	timeout time.Duration
	token   *ua.NodeID // of the session, if there is one
}

// dial connects to the configured address, never to one that a server advertises. The channel is not open yet.
func dial(ctx context.Context, endpoint Endpoint, config *uasc.Config) (*channel, error) {
	ctx, cancel := context.WithTimeout(ctx, config.RequestTimeout)
	defer cancel()
	tcp, err := new(net.Dialer).DialContext(ctx, "tcp", endpoint.host)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = tcp.Close() })() // The handshake ignores a cancellation.

	c := &channel{faults: make(chan error, 1), timeout: config.RequestTimeout}
	if c.conn, err = uacp.NewConn(tcp.(*net.TCPConn), nil); err == nil {
		err = c.conn.Handshake(ctx, endpoint.String())
	}
	if err == nil {
		c.secure, err = uasc.NewSecureChannel(endpoint.String(), c.conn, config, c.faults)
	}
	if err != nil {
		_ = tcp.Close()
		return nil, fmt.Errorf("no OPC UA greeting from %s: %s", endpoint.host, names.Printable(err.Error()))
	}
	return c, nil
}

func (c *channel) open(ctx context.Context) error { return c.explain(c.secure.Open(ctx), c.timeout) }

// endpoints is the first request on every channel.
func (c *channel) endpoints(ctx context.Context, endpoint Endpoint) ([]*ua.EndpointDescription, error) {
	request := &ua.GetEndpointsRequest{EndpointURL: endpoint.String()}
	reply, err := call[*ua.GetEndpointsResponse](ctx, c, request)
	if err != nil && strings.Contains(err.Error(), "unable to find instance") {
		// gopcua expires a token by the server's clock, so at once if that is hours behind. It can
		// only do so to a token that has the same number as its channel, which the next one has not.
		stop := context.AfterFunc(ctx, func() { _ = c.conn.Close() })
		err = c.explain(c.secure.Renew(ctx), c.timeout)
		if stop(); err == nil {
			reply, err = call[*ua.GetEndpointsResponse](ctx, c, request)
		}
	}
	if err != nil {
		return nil, err
	}
	return reply.Endpoints, nil
}

func (c *channel) send(ctx context.Context, request ua.Request, extra time.Duration) (response ua.Response, err error) {
	timeout := c.timeout + extra
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err = c.secure.SendRequestWithTimeout(ctx, request, c.token, timeout, func(r ua.Response) error {
		response = r
		return nil
	})
	return response, c.explain(err, timeout)
}

func (c *channel) explain(err error, timeout time.Duration) error {
	var fault error
	select {
	case fault = <-c.faults:
	default:
	}
	switch {
	case errors.Is(err, io.EOF):
		return errHungUp
	case !errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, ua.StatusBadTimeout):
		return err
	case fault != nil:
		return fmt.Errorf("the reply could not be read: %w", fault)
	}
	return fmt.Errorf("no reply within %s", timeout)
}

// close ends the session too, even on a link that looks dead, since a PLC has room for only a few.
func (c *channel) close() {
	const patience = 500 * time.Millisecond
	if c.token != nil {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		_, _ = c.send(ctx, &ua.CloseSessionRequest{DeleteSubscriptions: true}, 0) // Failing that, it times out.
	}
	_ = c.secure.Close() // It reports io.EOF when all is well.
	_ = c.conn.Close()
}
