package queuetest

import (
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// Link is a network path to one server, which a test can break.
type Link struct {
	listener net.Listener
	muted    atomic.Bool

	mu    sync.Mutex
	cut   bool
	conns []net.Conn
}

// NewLink opens a path to the server at a nats:// URL.
func NewLink(tb testing.TB, url string) *Link {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(tb, err)
	l := &Link{listener: listener}
	var carriers sync.WaitGroup
	carriers.Go(func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far := l.join(near, strings.TrimPrefix(url, "nats://")); far != nil {
				carriers.Go(func() { carry(far, near, new(atomic.Bool)) })
				carriers.Go(func() { carry(near, far, &l.muted) })
			}
		}
	})
	tb.Cleanup(func() {
		_ = listener.Close()
		l.Cut()
		carriers.Wait()
	})
	return l
}

func (l *Link) join(near net.Conn, address string) net.Conn {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.cut {
		if far, err := net.Dial("tcp", address); err == nil {
			l.conns = append(l.conns, near, far)
			return far
		}
	}
	_ = near.Close()
	return nil
}

func carry(to, from net.Conn, muted *atomic.Bool) {
	defer to.Close()
	buffer := make([]byte, 64<<10)
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		if !muted.Load() {
			_, _ = to.Write(buffer[:n]) // A failed write shows as a failed read in the other direction.
		}
	}
}

// URL is the near end of the path.
func (l *Link) URL() string { return "nats://" + l.listener.Addr().String() }

// Mute lets requests through and drops all that the server sends, until Mend.
func (l *Link) Mute() { l.muted.Store(true) }

// Cut closes the connections and refuses new ones, until Mend.
func (l *Link) Cut() { l.reset(true) }

// Mend closes the connections, as they may have lost bytes, and carries new ones.
func (l *Link) Mend() { l.reset(false) }

func (l *Link) reset(cut bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		_ = conn.Close()
	}
	l.cut, l.conns = cut, nil
	l.muted.Store(false)
}
