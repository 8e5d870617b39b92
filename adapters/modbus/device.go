// Package modbus reads the coils and discrete inputs of a PLC over Modbus TCP. It never writes.
package modbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/traces"
)

// Options describes a device.
type Options struct {
	Endpoint                      Endpoint
	Unit                          uint8
	Signals                       []Signal
	Timeout                       time.Duration
	MaxGap, MaxRegisters, MaxBits int
}

// New returns a device that is not connected yet.
func New(options Options) (adapters.Device, error) {
	timeout := cmp.Or(options.Timeout, time.Second)
	for _, s := range options.Signals {
		if s.Address.table.holdsRegisters() || options.Endpoint.serialPort != "" {
			return nil, errors.New("only bits can be read, and only over TCP")
		}
	}
	return newDevice(options.Signals, func(ctx context.Context) (link, error) { return dial(ctx, options.Endpoint, timeout) }), nil
}

func (d *device) Describe(signal int) adapters.Reading {
	return adapters.Reading{Wire: d.signals[signal].Address.String()}
}

type device struct {
	signals []Signal
	blocks  []block
	dial    func(context.Context) (link, error)

	link link
	// bits holds each block's latest reply on this link, or nil.
	bits [][]bool
	// changed says whether that reply differed from the one before.
	changed []bool
	// settled is true if bits are one state of the PLC.
	settled bool
}

func newDevice(signals []Signal, dial func(context.Context) (link, error)) *device {
	blocks := plan(signals)
	return &device{
		signals: slices.Clone(signals),
		blocks:  blocks,
		dial:    dial,
		bits:    make([][]bool, len(blocks)),
		changed: make([]bool, len(blocks)),
	}
}

func (d *device) Connect(ctx context.Context) (err error) {
	clear(d.bits)
	d.link, err = d.dial(ctx)
	return err
}

func (d *device) Close() error {
	if d.link == nil {
		return nil
	}
	defer func() { d.link = nil }()
	return d.link.close()
}

func (d *device) Read(ctx context.Context, scan *traces.Scan) error {
	if d.link == nil {
		return errors.New("not connected")
	}
	if err := d.settle(ctx); err != nil {
		// A reply may still be on its way, and must not answer a later request.
		_ = d.Close()
		return err
	}
	for i, b := range d.blocks {
		for _, signal := range b.signals {
			if d.settled || !d.changed[i] {
				scan.SetBool(signal, d.bits[i][d.signals[signal].Address.offset-b.start])
			} else {
				scan.Set(signal, traces.Value{})
			}
		}
	}
	return nil
}

// mostRounds bounds the requests of one poll, when signals change as fast as they are read.
const mostRounds = 6

// settle reads the blocks until they are known to show one state of the PLC.
//
// Each request may see another PLC scan. If a sensor is read just before it rises, and the output that answers
// it just after, the sample shows an effect without its cause; in the other order, a cause without its effect.
// No order is safe, so the blocks are read round and round. Once all the others have come back unchanged after
// some read, they held those values during that read. A first round without any change needs no such proof:
// it repeats a state that had it. Only a pulse that fits between two reads of its block can mislead this.
//
// If the rounds run out, the blocks that did not change in the last one still agree with each other.
func (d *device) settle(ctx context.Context) error {
	n := len(d.blocks)
	unchanged := 0 // reads in a row that repeated an earlier one of this poll
	for reads := range mostRounds * n {
		i := reads % n
		if err := d.readBlock(ctx, i); err != nil {
			return err
		}
		if d.changed[i] {
			d.settled, unchanged = false, 0
		} else if reads >= n {
			unchanged++
		}
		if reads >= n-1 && (d.settled || unchanged == n-1) {
			d.settled = true
			break
		}
	}
	return nil
}

func (d *device) readBlock(ctx context.Context, i int) error {
	b := d.blocks[i]
	bits, err := d.link.readBits(ctx, b.table, b.start, b.count)
	if errors.Is(err, errNoSuchAddress) {
		return d.blame(ctx, b)
	}
	if err != nil {
		return err
	}
	d.bits[i], d.changed[i] = bits, !slices.Equal(bits, d.bits[i])
	return nil
}

// blame names the first signal of a block that the device refused, by halving the read.
func (d *device) blame(ctx context.Context, b block) error {
	accepted, refused := uint16(0), b.count
	for refused-accepted > 1 {
		count := (accepted + refused) / 2
		switch _, err := d.link.readBits(ctx, b.table, b.start, count); {
		case err == nil:
			accepted = count
		case errors.Is(err, errNoSuchAddress):
			refused = count
		default:
			return err
		}
	}
	at := slices.IndexFunc(b.signals, func(i int) bool { return d.signals[i].Address.offset == b.start+accepted })
	signal := d.signals[b.signals[at]]
	return fmt.Errorf("%w of signal %s at %s (%w); check its address, which counts from 0",
		adapters.ErrRefused, names.Quote(signal.Name), signal.Address, errNoSuchAddress)
}
