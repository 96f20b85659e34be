//go:build linux

package faults

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
)

// Network is one machine's paths to others, as TCP proxies on loopback.
type Network struct {
	t T

	mu sync.Mutex
	// mended is closed while the network works.
	mended  chan struct{}
	rewrite func([]byte)
}

func newNetwork(t T) *Network {
	n := &Network{t: t, mended: make(chan struct{})}
	n.Mend()
	t.Cleanup(n.Mend)
	return n
}

// Cut stalls all traffic and tells neither end, as a pulled cable does. What was under way arrives late, after Mend.
func (n *Network) Cut() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.mended = make(chan struct{})
}

// Mend undoes Cut.
func (n *Network) Mend() {
	n.mu.Lock()
	defer n.mu.Unlock()
	select {
	case <-n.mended:
	default:
		close(n.mended)
	}
}

// Rewrite lets a function change each piece of traffic in place.
func (n *Network) Rewrite(change func([]byte)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.rewrite = change
}

// route returns the address through which the machine reaches another.
func (n *Network) route(address string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(n.t, err)
	n.t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := net.Dial("tcp", address)
			if err != nil {
				_ = near.Close()
				continue
			}
			// Both end with the processes at the two ends.
			go n.carry(far, near)
			go n.carry(near, far)
		}
	}()
	return listener.Addr().String()
}

func (n *Network) carry(to, from net.Conn) {
	defer to.Close()
	for buffer := make([]byte, 32<<10); ; {
		size, err := from.Read(buffer)
		n.mu.Lock()
		mended, rewrite := n.mended, n.rewrite
		n.mu.Unlock()
		if <-mended; err != nil {
			return
		}
		if rewrite != nil {
			rewrite(buffer[:size])
		}
		_, _ = to.Write(buffer[:size]) // A failed write shows as a failed read in the other direction.
	}
}

// Servers get their ports from below the ranges that the system and `serve` draw from, so that a port stays free while
// its server is down.
const firstPort, ports = 10000, 10000

var (
	portOffset = rand.IntN(ports)
	portsTried atomic.Int32
)

func freeAddress(t T) string {
	t.Helper()
	for range ports {
		address := fmt.Sprintf("127.0.0.1:%d", firstPort+(portOffset+int(portsTried.Add(1)))%ports)
		if probe, err := net.Listen("tcp", address); err == nil && probe.Close() == nil {
			return address
		}
	}
	t.Fatalf("no port is free")
	return ""
}
