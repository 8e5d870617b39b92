package modbus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"time"

	library "github.com/simonvetter/modbus"

	"github.com/plcmon/plcmon/adapters"
)

// This is the only file that knows the Modbus library.

// errNoSuchAddress is exception 2.
var errNoSuchAddress = errors.New("exception 2, illegal data address")

// link is one connection to a device.
type link interface {
	readBits(ctx context.Context, t table, start, count uint16) ([]bool, error)
	close() error
}

// reader is all of the library's client that a link can reach, so no write can be sent.
type reader interface {
	ReadCoils(start, count uint16) ([]bool, error)
	ReadDiscreteInputs(start, count uint16) ([]bool, error)
	Close() error
}

type client struct {
	reader  reader
	timeout time.Duration
	// abandoned says that a call was cut short, and closes the connection when it returns.
	abandoned bool
}

func dial(ctx context.Context, endpoint Endpoint, timeout time.Duration) (link, error) {
	connection, err := library.NewClient(&library.ClientConfiguration{
		URL:     "tcp://" + endpoint.hostPort,
		Timeout: timeout,
		Logger:  log.New(io.Discard, "", 0), // It would write to standard output.
	})
	if err != nil {
		return nil, err
	}
	c := &client{reader: connection, timeout: timeout}
	if _, err := await(ctx, c, func() (struct{}, error) { return struct{}{}, connection.Open() }); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *client) readBits(ctx context.Context, t table, start, count uint16) ([]bool, error) {
	read := c.reader.ReadCoils
	if t == discreteInputs {
		read = c.reader.ReadDiscreteInputs
	}
	bits, err := await(ctx, c, func() ([]bool, error) { return read(start, count) })
	switch {
	case errors.Is(err, library.ErrIllegalDataAddress):
		return nil, errNoSuchAddress
	case errors.Is(err, library.ErrIllegalFunction), errors.Is(err, library.ErrIllegalDataValue):
		return nil, fmt.Errorf("%w of %s: %w; check that it serves this table", adapters.ErrRefused, Address{table: t, offset: start}, err)
	case errors.Is(err, library.ErrRequestTimedOut):
		return nil, fmt.Errorf("no reply within %s", c.timeout)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the PLC closed the connection")
	}
	return bits, err
}

func (c *client) close() error {
	if c.abandoned {
		return nil
	}
	return c.reader.Close()
}

// await makes a call of the library end with ctx. The library takes no context, and holds a lock
// that Close needs, so a call that is cut short runs on by itself until its timeout.
func await[T any](ctx context.Context, c *client, call func() (T, error)) (T, error) {
	var (
		result, none T
		err          error
	)
	done := make(chan struct{})
	go func() {
		result, err = call()
		close(done)
	}()
	select {
	case <-done:
		return result, err
	case <-ctx.Done():
		c.abandoned = true
		go func() {
			<-done
			_ = c.reader.Close()
		}()
		return none, ctx.Err()
	}
}
