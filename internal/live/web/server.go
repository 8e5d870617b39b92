// Package web serves the operator's page, the JSON API and the metrics. See docs/page.md and docs/api.md.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/health"
)

// The bounds on what clients can take.
const (
	maxConnections = 256
	maxHeader      = 16 << 10
	maxBody        = 4 << 10
	readTime       = 5 * time.Second
	idleTime       = 15 * time.Second
	// workTime is how long a reply may take to make, and writeTime how long until its last byte has been taken.
	workTime  = 20 * time.Second
	writeTime = 30 * time.Second
	// maxReaders is how many requests read the store at once. They compete with the scan loops for processors.
	maxReaders   = 2
	maxDownloads = 2
)

// Board is what the server needs of an alarm.Board.
type Board interface {
	List() []alarm.Alarm
	Get(id string) (alarm.Alarm, bool)
	History(ctx context.Context, s alarm.Selection, limit int) (alarm.Page, error)
	Acknowledge(id string, raised time.Time) error
	Shelve(id string, d time.Duration) error
	Unshelve(id string) error
	Deliveries() []alarm.Delivery
	Diagnose(health.State) health.Problems
}

// Recorder is what the server needs of the store.Writer that records in the data folder.
type Recorder interface {
	Flush() error
	// Suspect is told of each failure to read the store.
	Suspect(error)
}

// Sources are the parts of a run that the server shows. All but File are needed.
type Sources struct {
	Config   *configs.Config
	Health   func() health.State
	Alarms   Board
	Recorder Recorder
	Log      *slog.Logger
	// Reloader is nil unless the requirements can be read again.
	Reloader Reloader
	// File is nil unless a trace file is shown.
	File *File

	// readTime, if set, replaces the constant in tests.
	readTime time.Duration
}

// Server answers on one listener.
type Server struct {
	Sources
	http      *http.Server
	serving   sync.WaitGroup
	snapshots snapshots
	archive   archive
	// readers and downloads hold a place for each request that reads the store, or holds a CSV file.
	readers, downloads chan struct{}
	reporting          sync.Mutex // held while a report is made and sent
}

// Serve answers on listener until Close, which also closes the listener.
func Serve(listener net.Listener, sources Sources) (*Server, error) {
	s := &Server{Sources: sources, readers: make(chan struct{}, maxReaders), downloads: make(chan struct{}, maxDownloads)}
	s.archive.folder, s.archive.recorder = sources.Config.Data, sources.Recorder
	web := sources.Config.Web
	listener = netutil.LimitListener(listener, maxConnections)
	if web.Certificate != "" {
		pair, err := tls.LoadX509KeyPair(web.Certificate, web.Key)
		if err != nil {
			return nil, fmt.Errorf(`cannot use the "certificate" and "key" under "web": %w`, err)
		}
		// No HTTP/2 is offered, so the bound on connections is one on requests too.
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12})
	}
	s.http = &http.Server{
		Handler: s.handler(), MaxHeaderBytes: maxHeader, ReadTimeout: cmp.Or(s.readTime, readTime), WriteTimeout: writeTime, IdleTimeout: idleTime,
		ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelDebug),
	}
	s.serving.Go(func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.Log.Error("the page and the API have stopped; monitoring goes on", "error", err)
		}
	})
	return s, nil
}

// Close gives requests a moment to finish, and then drops them.
func (s *Server) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), 250*time.Millisecond)
	defer cancel()
	_ = s.http.Shutdown(ctx) // Close ends what is left.
	err := s.http.Close()
	s.serving.Wait()
	return errors.Join(err, s.archive.close())
}

// URL returns where a browser on this computer finds the page that is served at address.
func URL(web configs.Web, address net.Addr) string {
	host, port, _ := net.SplitHostPort(address.String())
	if net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	if web.Certificate != "" {
		return "https://" + net.JoinHostPort(host, port) + "/"
	}
	return "http://" + net.JoinHostPort(host, port) + "/"
}
