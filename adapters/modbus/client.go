package modbus

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"strings"
	"time"

	library "github.com/simonvetter/modbus"

	"github.com/plcmon/plcmon/internal/text/names"
)

// This is the only file that knows the Modbus library. The library checks a reply's unit, function code
// and length, and its transaction id or checksum. It does nothing about a reply that comes late on a serial line.

// link is one connection to a device.
type link interface {
	// read fills into with a register, or a bit as 0 or 1, for each address.
	read(ctx context.Context, r request, into []uint16) error
	close()
}

// reader is all of the library's client that a link can reach, so no write can be sent.
type reader interface {
	Open() error
	SetUnitId(unit uint8) error
	ReadCoils(start, count uint16) ([]bool, error)
	ReadDiscreteInputs(start, count uint16) ([]bool, error)
	ReadRawBytes(start, bytes uint16, table library.RegType) ([]byte, error) // holding and input registers
	Close() error
}

// client makes the library's calls end with a context. The library takes none, and holds a lock that Close needs,
// so one goroutine makes all the calls of a connection, and one that is cut short runs on until its timeout.
type client struct {
	serial   bool
	timeout  time.Duration
	requests chan request
	replies  chan reply // closed when the connection is
	cutShort bool
}

type reply struct {
	bits  []bool
	bytes []byte
	err   error
}

func dial(ctx context.Context, endpoint Endpoint, timeout time.Duration) (link, error) {
	connection, err := library.NewClient(configuration(endpoint, timeout))
	if err != nil {
		return nil, err
	}
	c := &client{serial: endpoint.serialPort != "", timeout: timeout, requests: make(chan request), replies: make(chan reply, 1)}
	go c.serve(connection)

	ctx, cancel := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("no connection within %s; check the address and the network", timeout))
	defer cancel()
	if err = c.await(ctx).err; err == nil {
		return c, nil
	}
	c.close()
	switch {
	case !c.serial:
		return nil, err
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("cannot open %s: %w; add this user to the port's group, usually dialout", names.Quote(endpoint.serialPort), err)
	}
	return nil, fmt.Errorf("cannot open %s: %w; check the name of the serial port and its settings", names.Quote(endpoint.serialPort), err)
}

func configuration(e Endpoint, timeout time.Duration) *library.ClientConfiguration {
	c := &library.ClientConfiguration{
		URL:     "tcp://" + e.hostPort,
		Timeout: timeout,
		Logger:  log.New(io.Discard, "", 0), // It would write to standard output.
	}
	if port := e.serialPort; port != "" {
		if strings.HasPrefix(port, "COM") {
			port = `\\.\` + port // Windows finds no port above COM9 without this.
		}
		c.URL, c.Speed, c.StopBits = "rtu://"+port, e.baud, e.stopBits
		c.Parity = map[string]uint{"none": library.PARITY_NONE, "even": library.PARITY_EVEN, "odd": library.PARITY_ODD}[e.parity]
		// The library's timeout includes the time on the wire, which at a low baud rate can exceed it.
		const maxExchangeBits = (8 + 256) * 11 // bits
		c.Timeout += maxExchangeBits * time.Second / time.Duration(e.baud)
	}
	return c
}

func (c *client) serve(connection reader) {
	defer close(c.replies)
	c.replies <- reply{err: connection.Open()}
	for r := range c.requests {
		c.replies <- call(connection, r)
	}
	_ = connection.Close() // Nothing was written that could be lost.
}

func call(connection reader, r request) (got reply) {
	defer func() { // No caller can guard this goroutine.
		if cause := recover(); cause != nil {
			got = reply{err: fmt.Errorf("internal error: %v; this is a fault in plcmon, please report it", cause)}
		}
	}()
	if got.err = connection.SetUnitId(r.unit); got.err != nil {
		return got
	}
	switch start, count := uint16(r.start), uint16(r.count); r.table {
	case coils:
		got.bits, got.err = connection.ReadCoils(start, count)
	case discreteInputs:
		got.bits, got.err = connection.ReadDiscreteInputs(start, count)
	case holdingRegisters:
		got.bytes, got.err = connection.ReadRawBytes(start, 2*count, library.HOLDING_REGISTER)
	case inputRegisters:
		got.bytes, got.err = connection.ReadRawBytes(start, 2*count, library.INPUT_REGISTER)
	}
	return got
}

func (c *client) await(ctx context.Context) reply {
	select {
	case got := <-c.replies:
		return got
	case <-ctx.Done():
		c.cutShort = true
		return reply{err: context.Cause(ctx)}
	}
}

func (c *client) read(ctx context.Context, r request, into []uint16) error {
	c.requests <- r
	got := c.await(ctx)
	if got.err != nil {
		return c.translate(got.err)
	}
	for i, bit := range got.bits {
		if into[i] = 0; bit {
			into[i] = 1
		}
	}
	for i := range len(got.bytes) / 2 {
		into[i] = binary.BigEndian.Uint16(got.bytes[2*i:])
	}
	return nil
}

func (c *client) translate(err error) error {
	known, _ := errors.AsType[library.Error](err)
	switch known {
	case library.ErrIllegalFunction:
		return illegalFunction
	case library.ErrIllegalDataAddress:
		return illegalAddress
	case library.ErrIllegalDataValue:
		return illegalValue
	case library.ErrServerDeviceFailure:
		return deviceFailure
	case library.ErrAcknowledge:
		return acknowledge
	case library.ErrServerDeviceBusy:
		return deviceBusy
	case library.ErrMemoryParityError:
		return memoryParity
	case library.ErrGWPathUnavailable:
		return gatewayHasNoPath
	case library.ErrGWTargetFailedToRespond:
		return gatewayGotNoAnswer
	case library.ErrRequestTimedOut:
		return fmt.Errorf("%w within %s; %s", errNoReply, c.timeout, c.remedy())
	case library.ErrBadCRC, library.ErrShortFrame, library.ErrProtocolError, library.ErrBadUnitId:
		return fmt.Errorf("%w (%w); %s", errBadReply, err, c.remedy())
	}
	switch {
	case strings.HasPrefix(err.Error(), "unknown exception code"): // The library gives it no type.
		return otherException
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the PLC closed the connection")
	}
	return err
}

func (c *client) remedy() string {
	if c.serial {
		return "check the unit id, baud rate, parity and wiring"
	}
	return "check the unit id and the network"
}

// close waits until the connection is closed, since a serial port or a small PLC takes only one.
// It does not wait for a TCP call that was cut short, whose reply can reach no other connection.
func (c *client) close() {
	close(c.requests)
	if c.serial || !c.cutShort {
		for open := true; open; {
			_, open = <-c.replies
		}
	}
}
