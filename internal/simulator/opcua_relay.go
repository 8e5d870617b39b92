package simulator

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync"
	"time"
)

// relay stands between clients and gopcua's server. That server never closes a connection, so it could not be
// stopped while a client stays. And it greets clients one at a time, so a silent one would lock the others out.
type relay struct {
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

func startRelay(listener net.Listener, server string) *relay {
	ctx, cancel := context.WithCancel(context.Background())
	r := &relay{cancel: cancel}
	r.workers.Go(func() {
		<-ctx.Done()
		listener.Close()
	})
	r.workers.Go(func() {
		for {
			client, err := listener.Accept()
			switch {
			case err == nil:
				r.workers.Go(func() { r.carry(ctx, client, server) })
			case errors.Is(err, net.ErrClosed):
				return
			default:
				time.Sleep(Cycle) // out of file descriptors, until a client leaves
			}
		}
	})
	return r
}

func (r *relay) close() {
	r.cancel()
	r.workers.Wait()
}

func (r *relay) carry(ctx context.Context, client net.Conn, address string) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { client.Close() })
	hello, ok := readHello(client)
	if !ok {
		return
	}
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer server.Close()
	if _, err := server.Write(hello); err != nil {
		return
	}
	r.workers.Go(func() {
		defer hangUp()
		_, _ = io.Copy(client, server)
	})
	_, _ = io.Copy(server, client)
}

// readHello reads the message with which every OPC UA client begins.
func readHello(client io.Reader) (hello []byte, ok bool) {
	const headerSize, maxSize = 8, 8192
	hello = make([]byte, maxSize)
	if _, err := io.ReadFull(client, hello[:headerSize]); err != nil {
		return nil, false
	}
	size := binary.LittleEndian.Uint32(hello[4:])
	if string(hello[:4]) != "HELF" || size < headerSize || size > maxSize {
		return nil, false
	}
	_, err := io.ReadFull(client, hello[headerSize:size])
	return hello[:size], err == nil
}
