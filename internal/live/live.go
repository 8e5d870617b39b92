// Package live puts together the parts of a run, and starts and stops them in the right order.
package live

import (
	"context"
	"errors"
	"net"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live/supervisor"
	"github.com/plcmon/plcmon/internal/live/web"
)

// Run monitors the stations until ctx ends, with all that config asks for around them.
// It returns what supervisor.Supervisor.Run does. Nothing connects to a PLC unless all parts could start.
// If page is not nil, it takes the place of the configured address.
func Run(ctx context.Context, config *configs.Config, stations []*supervisor.Station, options supervisor.Options, page net.Listener) (_ []*report.Report, err error) {
	for _, warning := range config.Warnings {
		options.Log.Warn("the configuration may have a mistake", "reason", warning)
	}
	storage, err := openStorage(config, options.Log)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, storage.close()) }()
	options.Store = storage.writer

	alarms, err := openAlarms(config, storage, options.Log)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, alarms.close()) }()
	options.Listener = alarms.board
	storage.listed.board.Store(alarms.board)

	monitors, err := supervisor.New(stations, options)
	if err != nil {
		return nil, err
	}
	health := healthOf(monitors, storage)
	sources := web.Sources{Config: config, Health: health, Alarms: alarms.board, Recorder: storage.writer, Log: options.Log}
	if options.Reload != nil {
		sources.Reloader = monitors
	}
	stopServing, err := serve(page, sources)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, stopServing()) }()
	defer alarms.observe(ctx, health)()
	return monitors.Run(ctx)
}
