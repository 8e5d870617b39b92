// Package daemon puts together the parts of a run, and starts and stops them in the right order.
package daemon

import (
	"context"
	"errors"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/internal/service"
)

// Run monitors the stations until ctx ends, with all that config asks for around them.
// It returns what service.Service.Run does. Nothing connects to a PLC unless all parts could start.
func Run(ctx context.Context, config *configs.Config, stations []*service.Station, options service.Options) (_ []*report.Report, err error) {
	storage, err := openStorage(config, options.Log)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, storage.close()) }()
	options.Store = storage.writer

	alarms, err := openAlarms(config, options.Log)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, alarms.close()) }()
	options.Listener = alarms.board

	monitors, err := service.New(stations, options)
	if err != nil {
		return nil, err
	}
	defer alarms.observe(ctx, monitors, storage)()
	return monitors.Run(ctx)
}
