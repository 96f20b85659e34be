package queue_test

import (
	"crypto/tls"
	"crypto/x509"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
)

func TestRedact(t *testing.T) {
	for url, want := range map[string]string{
		"nats://a:4222":                         "nats://a:4222",
		"nats://secret@a":                       "nats://***@a",
		"user:secret@a:1":                       "***@a:1",
		"tls://user:se/c,r@et@a":                "tls://***@a",
		"nats://u:secret@a, nats://b,tls://t@c": "nats://***@a, nats://b,tls://***@c",
	} {
		if got := queue.Redact(url); got != want {
			t.Errorf("Redact(%q) = %q, want %q", url, got, want)
		}
	}
}

func TestMalformedURLKeepsItsSecret(t *testing.T) {
	for _, url := range []string{"nats://u:hush/x@127.0.0.1:1", "nats://hush/x@127.0.0.1:1", "nats://hush%zz@127.0.0.1:1", "nats://hush,x@127.0.0.1:1", ""} {
		_, err := queue.Connect(t.Context(), queue.Config{URL: url})
		if err == nil || strings.Contains(err.Error(), "hush") || !strings.Contains(err.Error(), "is no NATS URL") {
			t.Errorf("%q gives the error %v", url, err)
		}
	}
}

func TestOldestVersion(t *testing.T) {
	for version, serves := range map[string]bool{"2.10.29": false, "1.14.0": false, "": false, "2.11.0": true, "2.12.0-RC.1": true, "3.0.0": true} {
		if err := queue.CheckVersion(version); (err == nil) != serves {
			t.Errorf("version %q gives the error %v", version, err)
		}
	}
}

func TestTLSAndToken(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	roots := x509.NewCertPool()
	roots.AddCert(donor.Certificate())
	trust := &tls.Config{RootCAs: roots}
	s, err := queue.StartServer(queue.ServerConfig{Listen: "127.0.0.1:0", Token: "hush", TLS: &tls.Config{Certificates: donor.TLS.Certificates}})
	must(t, err)
	t.Cleanup(s.Close)
	with := func(token string) string { return strings.Replace(s.URL(), "://", "://"+token+"@", 1) }

	for name, cfg := range map[string]queue.Config{
		"no token":            {URL: s.URL(), TLS: trust},
		"a wrong token":       {URL: with("hush2"), TLS: trust},
		"an untrusted server": {URL: with("hush")},
	} {
		if _, err := queue.Connect(deadline(t), cfg); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s gives the error %v", name, err)
		}
	}
	remote, err := queue.Connect(deadline(t), queue.Config{URL: with("hush"), TLS: trust})
	must(t, err)
	t.Cleanup(remote.Close)
	local, err := s.Connect(deadline(t), queue.Config{})
	must(t, err)
	t.Cleanup(local.Close)
	wantTaskToPass(t, lead(t, local), remote)
}

func TestServerThatCannotServe(t *testing.T) {
	t.Parallel()
	for want, options := range map[string]*server.Options{"JetStream is not enabled": {}, "max_payload": {MaxPayload: 64 << 10}} {
		options.Host, options.Port, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
		s, err := server.NewServer(options)
		must(t, err)
		s.Start()
		t.Cleanup(s.Shutdown)
		s.ReadyForConnections(testkit.Deadline)
		if _, err := queue.Connect(deadline(t), queue.Config{URL: s.ClientURL()}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one about %q", err, want)
		}
	}
}

func TestPortInUse(t *testing.T) {
	t.Parallel()
	address := strings.TrimPrefix(queuetest.Start(t).URL(), "nats://")
	if _, err := queue.StartServer(queue.ServerConfig{Listen: address}); err == nil || !strings.Contains(err.Error(), address) {
		t.Fatalf("got the error %v", err)
	}
}

func TestServerInMemoryLeavesNothingOnDisk(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	s, err := queue.StartServer(queue.ServerConfig{})
	must(t, err)
	t.Cleanup(s.Close)
	q, err := s.Connect(deadline(t), queue.Config{})
	must(t, err)
	t.Cleanup(q.Close)
	term := lead(t, q)
	putBlob(t, term, job, []byte("content"))
	wantTaskToPass(t, term, q)
	if left, _ := os.ReadDir(scratch); len(left) > 0 || s.URL() != "" || q.Durable() {
		t.Fatalf("files %v, URL %q, durable %v", left, s.URL(), q.Durable())
	}
}

func TestOtherLayoutIsRefused(t *testing.T) {
	t.Parallel()
	q := queuetest.Start(t).Connect()
	js, err := jetstream.New(q.Conn())
	must(t, err)
	_, err = js.CreateStream(deadline(t), jetstream.StreamConfig{Name: "COPPICE_RECORDS", Metadata: map[string]string{"coppice.layout": "2"}})
	must(t, err)
	_, err = q.Lead(deadline(t), queue.Candidate{ID: "a", TTL: testkit.Deadline})
	fails(t, err, queue.ErrLayout)
}
