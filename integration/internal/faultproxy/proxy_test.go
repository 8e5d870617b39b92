package faultproxy

import (
	"io"
	"net"
	"testing"
	"time"
)

func TestFaults(t *testing.T) {
	echo, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer echo.Close()
	go func() {
		if conn, err := echo.Accept(); err == nil {
			_, _ = io.Copy(conn, conn)
			conn.Close()
		}
	}()
	p := Start(t, echo.Addr().String())
	conn, err := net.Dial("tcp", p.Addr())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	const pause = 30 * time.Millisecond
	for _, c := range []struct {
		inject     func()
		send, want string
		atLeast    time.Duration
	}{
		{func() { p.SetJitter(time.Millisecond) }, "ab", "ab", 0},
		{p.CutNextReply, "cdef", "cd", 0},
		{func() { p.DelayNextReply(pause) }, "gh", "gh", pause},
		{func() { p.Stall(pause) }, "ij", "ij", pause},
	} {
		began := time.Now()
		c.inject()
		_, _ = io.WriteString(conn, c.send)
		got := make([]byte, len(c.want))
		if _, err := io.ReadFull(conn, got); err != nil || string(got) != c.want || time.Since(began) < c.atLeast {
			t.Fatalf("sent %s: got %s, %v after %s", c.send, got, err, time.Since(began))
		}
	}
	p.Reset()
	if _, err := io.ReadAll(conn); err == nil {
		t.Error("the connection was closed in good order, not reset")
	}
	if got := p.Requests(); len(got) != 1 || string(got[0]) != "abcdefghij" {
		t.Errorf("tapped %q", got)
	}
}
