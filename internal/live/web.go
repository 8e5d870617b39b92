package live

import (
	"errors"
	"fmt"
	"net"

	"github.com/plcmon/plcmon/internal/live/web"
)

// serve starts the page, the API and the metrics: on listener, or if that is nil where the configuration says.
func serve(listener net.Listener, sources web.Sources) (stop func() error, err error) {
	settings := sources.Config.Web
	if listener == nil {
		if settings.Listen == "" {
			return func() error { return nil }, nil
		}
		if listener, err = net.Listen("tcp", settings.Listen); err != nil {
			return nil, fmt.Errorf(`cannot serve the page: %w; set "listen" to a free port of this computer, or to off`, err)
		}
	}
	address, _ := listener.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() && settings.Certificate == "" {
		sources.Log.Warn(`the page's password or token crosses the network unencrypted; add a "certificate" and a "key" under "web"`)
	}
	server, err := web.Serve(listener, sources)
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	sources.Log.Info("serving the page", "url", web.URL(settings, address))
	return server.Close, nil
}
