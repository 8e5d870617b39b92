package simulator

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"

	"github.com/gopcua/opcua/server"
	"github.com/gopcua/opcua/ua"
)

// OPCUAServer serves a PLC's tags to anonymous clients, with security None. It refuses writes and subscriptions.
type OPCUAServer struct {
	// URL is the server's address as a configuration gives it.
	URL    string
	relay  *relay
	server *server.Server
	cancel context.CancelFunc
}

// ServeOPCUAAt serves plc at host:port. Port 0 is any free one.
//
// It silences the standard logger for good: gopcua's server chatters there, and has no setting to stop it.
func ServeOPCUAAt(plc *PLC, address string) (*OPCUAServer, error) {
	log.SetOutput(io.Discard)
	listener, err := listen(address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve OPC UA at %s: %w", address, err)
	}
	public := reachable(listener.Addr().(*net.TCPAddr))
	ctx, cancel := context.WithCancel(context.Background())
	s := &OPCUAServer{URL: "opc.tcp://" + public.String(), cancel: cancel}
	// The library listens at its first endpoint, and offers a client the one that the client dialled.
	publicHost := public.IP.String()
	if public.IP.To4() == nil {
		publicHost = "[" + publicHost + "]"
	}
	err = startAt(FreePort, func(private *net.TCPAddr) error {
		s.server = server.New(
			server.EndPoint(private.IP.String(), private.Port),
			server.EndPoint(publicHost, public.Port),
			server.EnableSecurity("None", ua.MessageSecurityModeNone),
			server.EnableAuthMode(ua.UserTokenTypeAnonymous),
			server.ServerName("plcmon simulator"),
		)
		addServices(s.server, plc)
		if err := s.server.Start(ctx); err != nil {
			return err
		}
		s.relay = startRelay(listener, private.String())
		return nil
	})
	if err != nil {
		cancel()
		listener.Close()
		return nil, fmt.Errorf("cannot serve OPC UA at %s: %w", address, err)
	}
	return s, nil
}

// Close stops the server and drops its clients.
func (s *OPCUAServer) Close() error {
	// In this order: the library waits for its clients to leave, and must go on taking their requests until they have.
	defer s.cancel()
	s.relay.close()
	return s.server.Close()
}
