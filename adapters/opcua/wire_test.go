package opcua

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/traces"
)

// wireServer speaks just enough of the protocol, without security, to hold a session.
type wireServer struct {
	skew     time.Duration // of its clock
	endpoint Endpoint
	sessions atomic.Int32 // open now
}

func serveWire(t *testing.T, skew time.Duration) *wireServer {
	listener := must(uacp.Listen(t.Context(), "opc.tcp://127.0.0.1:0", nil))
	t.Cleanup(func() { listener.Close() })
	w := &wireServer{skew: skew, endpoint: must(ParseURL("opc.tcp://" + listener.Addr().String()))}
	go func() {
		for conn, err := listener.Accept(t.Context()); err == nil; conn, err = listener.Accept(t.Context()) {
			go w.serve(conn)
		}
	}()
	return w
}

func (w *wireServer) serve(conn *uacp.Conn) {
	defer conn.Close()
	var token uint32
	for packet, err := conn.Receive(); err == nil; packet, err = conn.Receive() {
		m := new(uasc.Message)
		must(m.Decode(packet))
		header := &ua.ResponseHeader{ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)}
		switch r := m.Service.(type) {
		case *ua.OpenSecureChannelRequest:
			token++
			m.Service = &ua.OpenSecureChannelResponse{ResponseHeader: header, SecurityToken: &ua.ChannelSecurityToken{
				ChannelID: 1, TokenID: token, CreatedAt: time.Now().Add(w.skew), RevisedLifetime: r.RequestedLifetime,
			}}
		case *ua.GetEndpointsRequest:
			m.Service = &ua.GetEndpointsResponse{ResponseHeader: header, Endpoints: []*ua.EndpointDescription{{
				EndpointURL:  "opc.tcp://127.0.0.1:0/not-to-be-dialled",
				Server:       &ua.ApplicationDescription{ApplicationName: &ua.LocalizedText{}},
				SecurityMode: None.mode(), SecurityPolicyURI: None.policy(),
				UserIdentityTokens: []*ua.UserTokenPolicy{{TokenType: ua.UserTokenTypeAnonymous}, {TokenType: ua.UserTokenTypeUserName}},
			}}}
		case *ua.CreateSessionRequest:
			w.sessions.Add(1)
			m.Service = &ua.CreateSessionResponse{ResponseHeader: header, SessionID: standardNode(1), AuthenticationToken: standardNode(1), ServerSignature: &ua.SignatureData{}}
		case *ua.ActivateSessionRequest:
			m.Service = &ua.ActivateSessionResponse{ResponseHeader: header}
		case *ua.ReadRequest:
			reply := &ua.ReadResponse{ResponseHeader: header}
			for range r.NodesToRead {
				reply.Results = append(reply.Results, &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(true)})
			}
			m.Service = reply
		case *ua.CloseSessionRequest:
			w.sessions.Add(-1)
			m.Service = &ua.CloseSessionResponse{ResponseHeader: header}
		default:
			return
		}
		m.TypeID = ua.NewFourByteExpandedNodeID(0, ua.ServiceTypeID(m.Service))
		_, _ = conn.Write(must(m.Encode())) // The next Receive fails too.
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * ms) {
		if time.Now().After(deadline) {
			t.Fatalf("never: %s", what)
		}
	}
}

func TestReconnectingLeavesNothingBehind(t *testing.T) {
	server := serveWire(t, 0)
	d := must(New(Options{Endpoint: server.endpoint, Timeout: time.Minute, Signals: []Signal{{Address: must(ParseAddress("s=a"))}}}))
	for range 20 {
		if err := d.Connect(t.Context()); err != nil {
			t.Fatal(err)
		}
		wantValues(t, d, "TRUE")
		d.Close()
	}
	if err := d.Read(t.Context(), traces.NewScan(1)); err == nil {
		t.Error("a closed device was read")
	}
	eventually(t, "all sessions closed", func() bool { return server.sessions.Load() == 0 })
	eventually(t, "all goroutines ended", func() bool {
		var stacks strings.Builder
		return pprof.Lookup("goroutine").WriteTo(&stacks, 1) == nil && !strings.Contains(stacks.String(), "uasc.")
	})
}

func TestServerWhoseClockIsHoursBehind(t *testing.T) {
	d := must(New(Options{Endpoint: serveWire(t, -5*time.Hour).endpoint, Timeout: 200 * ms}))
	eventually(t, "a read", func() bool {
		defer d.Close()
		return d.Connect(t.Context()) == nil && d.Read(t.Context(), traces.NewScan(0)) == nil
	})
}

func TestNoFallbackToWeakerSecurity(t *testing.T) {
	server := serveWire(t, 0)
	for want, o := range map[string]Options{
		"set opcua: {security} to none": {Security: SignAndEncrypt, Folder: t.TempDir()},
		"it was not sent":               {User: "u", Password: "secret"},
	} {
		o.Endpoint, o.Timeout = server.endpoint, time.Minute
		err := must(New(o)).Connect(t.Context())
		if !errors.Is(err, adapters.ErrRefused) || !strings.Contains(fmt.Sprint(err), want) || server.sessions.Load() != 0 {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestConnectEndsWithItsContext(t *testing.T) {
	silent := must(net.Listen("tcp", "127.0.0.1:0"))
	defer silent.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(20*ms, cancel).Stop()
	d := must(New(Options{Endpoint: must(ParseURL("opc.tcp://" + silent.Addr().String())), Timeout: 24 * time.Hour}))
	if err := d.Connect(ctx); err == nil {
		t.Error("connected to a server that says nothing")
	}
}
