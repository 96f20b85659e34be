package board

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/internal/testkit"
)

const password = "s3cret \"#/@\n%"

// TestMain lets a test start this binary as the owner of a server, in order to kill it.
func TestMain(m *testing.M) {
	if os.Args[len(os.Args)-1] == "own-a-server" {
		server, err := StartServer(context.Background(), ServerConfig{})
		if err != nil {
			panic(err)
		}
		fmt.Println(server.address)
		_, _ = os.Stdin.Read(make([]byte, 1))
		return
	}
	os.Exit(m.Run())
}

func startServer(t *testing.T, config ServerConfig) *Server {
	t.Helper()
	server, err := StartServer(t.Context(), config)
	check(t, err)
	t.Cleanup(func() { check(t, server.Close()) })
	return server
}

func dial(t *testing.T, config Config) *remote {
	t.Helper()
	b, err := Dial(t.Context(), config)
	check(t, err)
	t.Cleanup(func() { check(t, b.Close()) })
	return b.(*remote)
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("error %v, want one that says %q and holds no password", err, part)
	}
}

func dialError(t *testing.T, config Config) error {
	b, err := Dial(t.Context(), config)
	if err == nil {
		check(t, b.Close())
	}
	return err
}

// serverPID is 0 while the server is away.
func serverPID(t *testing.T, b *remote) int {
	pid, _ := strconv.Atoi(b.client.InfoMap(t.Context(), "server").Item("Server", "process_id"))
	return pid
}

func TestAnImprovingOfferIsAnnounced(t *testing.T) {
	t.Parallel()
	b := dial(t, Config{URL: startServer(t, ServerConfig{}).URL()})
	subscription := b.client.Subscribe(t.Context(), "coppice:v1:{job%7D}:board")
	defer subscription.Close()
	_, err := subscription.ReceiveTimeout(t.Context(), testkit.Deadline)
	check(t, err)
	offer(t, b, "job}", labelled(1), true)
	_, err = subscription.ReceiveTimeout(t.Context(), testkit.Deadline)
	check(t, err)
}

func TestAFlushedBoardFillsAgain(t *testing.T) {
	t.Parallel()
	b := dial(t, Config{URL: startServer(t, ServerConfig{}).URL()})
	await := watching(t, b, "job")
	offer(t, b, "job", labelled(1), true)
	await(State{1, math.Inf(-1)})
	check(t, b.client.FlushAll(t.Context()).Err())
	check(t, b.client.ScriptFlush(t.Context()).Err())
	await(emptyState())
	offer(t, b, "job", labelled(2), true)
	await(State{2, math.Inf(-1)})
}

func TestTheBoardStartsAndRunsWhileRedisIsAway(t *testing.T) {
	t.Parallel()
	gone := startServer(t, ServerConfig{Password: password})
	check(t, gone.Close())
	var log bytes.Buffer
	logger := hclog.New(&hclog.LoggerOptions{Output: &log, Level: hclog.Trace})
	t.Cleanup(func() {
		text := log.String()
		if !strings.Contains(text, "unavailable") || !strings.Contains(text, "is back") || strings.Contains(text, "s3cret") {
			t.Errorf("the log should tell of the outage and its end, without the password:\n%s", text)
		}
	})
	b := dial(t, Config{URL: gone.URL(), Logger: logger})
	await := watching(t, b, "job")
	_, err := b.Offer(t.Context(), "job", labelled(1))
	wantError(t, err, "offer a solution")

	startServer(t, ServerConfig{Listen: gone.address.String(), Password: password, Logger: logger})
	await(emptyState())
	offer(t, b, "job", labelled(1), true)
	await(State{1, math.Inf(-1)})
}

func TestAFrozenServerTimesOutAndAKilledOneIsRestarted(t *testing.T) {
	t.Parallel()
	b := dial(t, Config{URL: startServer(t, ServerConfig{}).URL()})
	offer(t, b, "job", labelled(1), true)
	pid := serverPID(t, b)
	if pid == 0 {
		t.Fatal("the server gave no process id")
	}
	check(t, syscall.Kill(pid, syscall.SIGSTOP))
	testkit.Eventually(t, "a read times out", func() bool {
		_, err := b.State(t.Context(), "job")
		return err != nil
	})
	check(t, syscall.Kill(pid, syscall.SIGKILL))
	testkit.Eventually(t, "a new server answers", func() bool { return serverPID(t, b) != 0 })
	wantState(t, b, "job", emptyState())
}

func TestTheServerDiesWithItsOwner(t *testing.T) {
	t.Parallel()
	owner := exec.Command(os.Args[0], "own-a-server")
	input, err := owner.StdinPipe()
	check(t, err)
	defer input.Close()
	output, err := owner.StdoutPipe()
	check(t, err)
	check(t, owner.Start())
	var address string
	_, err = fmt.Fscan(output, &address)
	check(t, err)
	pid := serverPID(t, dial(t, Config{URL: "redis://" + address}))
	if !testkit.Alive(pid) {
		t.Fatalf("the server, process %d, is not running", pid)
	}
	check(t, owner.Process.Kill())
	_ = owner.Wait()
	testkit.Eventually(t, "the server is gone", func() bool { return !testkit.Alive(pid) })
}

func TestPasswords(t *testing.T) {
	t.Parallel()
	server := startServer(t, ServerConfig{Password: password})
	offer(t, dial(t, Config{URL: server.URL()}), "job", labelled(1), true)
	for _, user := range []string{"", ":s3cret@", "nobody:s3cret@"} {
		wantError(t, dialError(t, Config{URL: "redis://" + user + server.address.String()}), "password")
	}
}

func TestBadURLsAreRefusedWithoutBeingQuoted(t *testing.T) {
	t.Parallel()
	for _, url := range []string{
		"", "s3cret", "http://:s3cret@127.0.0.1", "redis://:s3cret%zz@127.0.0.1", "redis://:s3cret/x@127.0.0.1",
		"redis://s3cret:1#2@127.0.0.1", "redis://127.0.0.1/s3cret", "redis://127.0.0.1?s3cret=1",
	} {
		_, err := clientOptions(Config{URL: url})
		wantError(t, err, "must have the form")
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	// The standard library's test server lends its certificate, which is good for 127.0.0.1.
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	secret, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	check(t, err)
	file := filepath.Join(t.TempDir(), "both parts.pem")
	check(t, os.WriteFile(file, append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret})...), 0o600))
	trusting := &tls.Config{RootCAs: x509.NewCertPool()}
	trusting.RootCAs.AddCert(lender.Certificate())

	server := startServer(t, ServerConfig{Password: password, CertFile: file, KeyFile: file})
	offer(t, dial(t, Config{URL: server.URL(), TLS: trusting}), "job", labelled(1), true)
	wantError(t, dialError(t, Config{URL: server.URL()}), "TLS failed")

	demanding := startServer(t, ServerConfig{CertFile: file, KeyFile: file, CAFile: file})
	if b, err := Dial(t.Context(), Config{URL: demanding.URL(), TLS: trusting}); err == nil {
		// The server's alert may be lost when it resets the connection, which then looks like an outage.
		_, err = b.State(t.Context(), "job")
		wantError(t, err, "read the state")
		check(t, b.Close())
	}
}

func TestServersThatCannotStartSayWhy(t *testing.T) {
	start := func(config ServerConfig) error {
		server, err := StartServer(t.Context(), config)
		if err == nil {
			check(t, server.Close())
		}
		return err
	}
	missing := filepath.Join(t.TempDir(), "missing.pem")
	wantError(t, start(ServerConfig{Listen: startServer(t, ServerConfig{}).address.String()}), "in use")
	wantError(t, start(ServerConfig{Listen: ":0"}), "needs a password")
	wantError(t, start(ServerConfig{CertFile: missing}), "a certificate and a key")
	wantError(t, start(ServerConfig{CertFile: missing, KeyFile: missing, Password: password}), "missing.pem")
	t.Setenv("PATH", t.TempDir())
	wantError(t, start(ServerConfig{}), "--redis")
}

func TestAnOldServerIsRefused(t *testing.T) {
	t.Parallel()
	wantError(t, dialError(t, Config{URL: pretend(t, "6.2.14")}), "Redis 6.2.14, but the board needs Redis 7")
	check(t, dialError(t, Config{URL: pretend(t, "10.0.1")}))
}

// pretend serves just enough of the protocol to claim a version.
func pretend(t *testing.T, version string) (url string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	info := "# Server\r\nredis_version:" + version + "\r\n"
	replies := map[string]string{
		"hello": "-ERR unknown command\r\n",
		"info":  fmt.Sprintf("$%d\r\n%s\r\n", len(info), info),
		"hmget": "*1\r\n$-1\r\n",
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			for lines := bufio.NewScanner(conn); lines.Scan(); {
				_, _ = fmt.Fprint(conn, replies[lines.Text()])
			}
			_ = conn.Close()
		}
	}()
	return "redis://" + listener.Addr().String()
}
