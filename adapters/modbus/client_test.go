package modbus

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net"
	"path/filepath"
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
	options.Endpoint = Endpoint{hostPort: listener.Addr().String()}
	d = unconnected(options)
	if err := d.Connect(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.Close() })
	return d, done
}

func TestOnlyReadsGoOnTheWire(t *testing.T) {
	signals := signalsAt(t, "coil:257", "discrete:7", "coil:256", "40002 DINT", "30003")
	d, _ := serve(t, Options{Signals: signals, Timeout: time.Minute}, func(pdu []byte) []byte {
		switch string(pdu) {
		case "\x01\x01\x00\x00\x02":
			return []byte{1, 1, 0b10}
		case "\x02\x00\x07\x00\x01":
			return []byte{2, 1, 1}
		case "\x03\x00\x01\x00\x02":
			return []byte{3, 4, 0, 1, 0, 2}
		case "\x04\x00\x02\x00\x01":
			return []byte{0x84, 99}
		}
		t.Errorf("unexpected request % x", pdu)
		return []byte{pdu[0] | 0x80, 1}
	})
	if got := poll(t, d); got != "1 1 0 65538 ?" {
		t.Errorf("got %s, want 1 1 0 65538 ?", got)
	}
}

func TestBadRepliesEndTheLink(t *testing.T) {
	for _, c := range []struct {
		reply   []byte
		timeout time.Duration
		want    string
		refused bool
	}{
		{nil, 250 * time.Millisecond, "no reply within 250ms", false},
		{[]byte{3, 2, 0, 0}, time.Minute, "damaged", false},
		{[]byte{3, 4, 0, 0}, time.Minute, "damaged", false},
		{[]byte{3, 6, 0, 0, 0, 0, 0, 0}, time.Minute, "damaged", false},
		{[]byte{4, 4, 0, 0, 0, 0}, time.Minute, "damaged", false},
		{[]byte{0x83, 10}, time.Minute, "unit 1: exception 10", true},
		{[]byte{0x83, 11}, time.Minute, "unit 1: exception 11", false},
	} {
		d, hungUp := serve(t, Options{Signals: signalsAt(t, "holding:3 DINT"), Timeout: c.timeout}, func([]byte) []byte { return c.reply })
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

func TestMissingSerialPortIsNamed(t *testing.T) {
	endpoint := Endpoint{serialPort: filepath.Join(t.TempDir(), "tty"), baud: 19200, stopBits: 1, parity: "even"}
	err := unconnected(Options{Endpoint: endpoint, Signals: signalsAt(t, "coil:0"), Timeout: time.Minute}).Connect(t.Context())
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "check the name of the serial port") {
		t.Errorf("got %v", err)
	}
}
