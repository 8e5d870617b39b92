package modbus

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/traces"
)

// serve returns a device connected to a server that answers each read with a function of its PDU. Nil is silence.
func serve(t *testing.T, options Options, answer func(pdu []byte) []byte) (d *device, hungUp <-chan struct{}) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	done := make(chan struct{})
	go func() {
		defer close(done)
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		for request := make([]byte, 12); ; {
			if _, err := io.ReadFull(conn, request); err != nil {
				return
			}
			if pdu := answer(request[7:]); pdu != nil {
				_, _ = conn.Write(slices.Concat(request[:5], []byte{byte(len(pdu) + 1), request[6]}, pdu))
			}
		}
	}()
	options.Endpoint = Endpoint{listener.Addr().String()}
	d = New(options).(*device)
	if err := d.Connect(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.Close() })
	return d, done
}

func TestOnlyReadsGoOnTheWire(t *testing.T) {
	signals := signalsAt(t, "coil:257", "discrete:7", "coil:256")
	d, _ := serve(t, Options{Signals: signals, Timeout: time.Minute}, func(pdu []byte) []byte {
		switch string(pdu) {
		case "\x01\x01\x00\x00\x02":
			return []byte{1, 1, 0b10}
		case "\x02\x00\x07\x00\x01":
			return []byte{2, 1, 1}
		}
		t.Errorf("unexpected request % x", pdu)
		return []byte{pdu[0] | 0x80, 1}
	})
	if got := sample(t, d); got != "110" {
		t.Errorf("got %s, want 110", got)
	}
}

func TestBadRepliesEndTheLink(t *testing.T) {
	for _, c := range []struct {
		reply   []byte
		timeout time.Duration
		want    string
		refused bool
	}{
		{nil, 20 * time.Millisecond, "no reply within 20ms", false},
		{[]byte{1, 2, 0, 0}, time.Minute, "protocol error", false},
		{[]byte{0x81, 1}, time.Minute, "illegal function", true},
		{[]byte{0x81, 2}, time.Minute, `signal "s0" at coil:3 (exception 2`, true},
	} {
		d, hungUp := serve(t, Options{Signals: signalsAt(t, "coil:3"), Timeout: c.timeout}, func([]byte) []byte { return c.reply })
		err := d.Read(t.Context(), traces.NewScan(1))
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, adapters.ErrRefused) != c.refused {
			t.Fatalf("got %v, want %s", err, c.want)
		}
		<-hungUp
	}
}

func TestReadEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan struct{})
	d, hungUp := serve(t, Options{Signals: signalsAt(t, "coil:0"), Timeout: time.Hour}, func([]byte) []byte {
		cancel()
		<-release
		return []byte{1, 1, 0}
	})
	if err := d.Read(ctx, traces.NewScan(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	close(release)
	<-hungUp
}
