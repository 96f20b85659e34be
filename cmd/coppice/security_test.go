package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/service"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

const token = "a-token-that-no-log-may-show"

// certificate writes a certificate for 127.0.0.1 that is its own authority.
func certificate(t *testing.T) (cert, key string) {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test"}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	signed, signErr := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	if err = errors.Join(err, signErr); err != nil {
		t.Fatal(err)
	}
	write := func(sort string, content []byte) string {
		return program.WriteFile(t, "file.pem", string(pem.EncodeToMemory(&pem.Block{Type: sort, Bytes: content})))
	}
	return write("CERTIFICATE", signed), write("PRIVATE KEY", secret)
}

// joinOf returns a data folder's URLs, and the secrets in them.
func joinOf(t *testing.T, data string) (links service.Links, natsSecret, redisSecret string) {
	t.Helper()
	links, err := service.ReadJoin(program.JoinFile(data))
	if err != nil {
		t.Fatal(err)
	}
	secret := regexp.MustCompile(`(\w{20,})@`)
	return links, secret.FindStringSubmatch(links.NATS)[1], secret.FindStringSubmatch(links.Redis)[1]
}

func expectNoSecret(t *testing.T, output string, secrets ...string) {
	t.Helper()
	for _, secret := range secrets {
		if at := strings.Index(output, secret); at >= 0 {
			t.Errorf("a secret is shown after %q", output[max(0, at-200):at])
		}
	}
}

func TestAnOpenAddressNeedsAToken(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	for _, args := range [][]string{
		{"serve", "--data", data, "--listen", "0.0.0.0:0"},
		{"serve", "--data", data, "--listen", ":0"},
		{"serve", "--data", data, "--listen", "127.0.0.1:0", "--nats-listen", "[::]:0"},
		{"serve", "--data", data, "--listen", "127.0.0.1:0", "--redis-listen", ":0"},
		{"serve", "--data", data, "--listen", ":0", "--token-file", program.WriteFile(t, "blank", "\n")},
	} {
		program.Run(t, args...).Expect(t, exitUsage, "token")
	}
	if _, err := os.Stat(data); err == nil {
		t.Error("serve made its data folder")
	}

	server := program.Serve(t, data, "--slots", "0", "--listen", ":0", "--token", token, "--advertise", "http://127.0.0.1")
	links, natsSecret, redisSecret := joinOf(t, data)
	if !strings.Contains(links.NATS, "@127.0.0.1:") || !strings.Contains(links.Redis, "@127.0.0.1:") {
		t.Fatal("the join file does not name the advertised host")
	}
	for _, command := range []string{"coordinator", "worker"} {
		program.Run(t, command, "--join", program.JoinFile(data), "--listen", ":0").Expect(t, exitUsage, "needs a token")
	}
	server.Stop().Expect(t, 0, "To add a machine", "--join", "in the clear")
	expectNoSecret(t, server.Output(), token, natsSecret, redisSecret)
}

func TestTLSAndSecretsOnAllThreeConnections(t *testing.T) {
	t.Parallel()
	data, tokenFile := t.TempDir(), program.WriteFile(t, "token", token+"\n")
	cert, key := certificate(t)
	stranger, _ := certificate(t)
	secure := []string{"--tls-cert", cert, "--tls-key", key, "--token-file", tokenFile, "--log-level", "trace", "--log-format", "json"}
	server := program.Serve(t, data, append(secure, "--slots", "0")...)
	links, natsSecret, redisSecret := joinOf(t, data)
	if !strings.HasPrefix(server.URL, "https://") || !strings.HasPrefix(links.NATS, "tls://") || !strings.HasPrefix(links.Redis, "rediss://") {
		t.Fatalf("not all three use TLS; the API is at %s", server.URL)
	}

	var outputs strings.Builder
	member := program.Command{Env: []string{
		"COPPICE_SERVER=" + server.URL, "COPPICE_TOKEN=" + token, "COPPICE_TLS_CA=" + cert, "COPPICE_NATS=" + links.NATS, "COPPICE_REDIS=" + links.Redis,
	}}
	for want, args := range map[string][]string{
		"token is missing or wrong": {"jobs", "--token", token + "x"},
		"TLS with":                  {"jobs", "--tls-ca", stranger},
		"HTTPS server":              {"jobs", "--server", "http://" + server.Address()},
		"TLS failed":                {"worker", "--tls-ca", stranger},
		"Authorization Violation":   {"worker", "--nats", strings.Replace(links.NATS, "@", "x@", 1)},
		"name or password":          {"worker", "--redis", strings.Replace(links.Redis, "@", "x@", 1)},
	} {
		result := member.Run(t, args...).Expect(t, exitFailure, want)
		outputs.WriteString(result.Stdout + result.Stderr)
	}

	// A plain NATS URL must do for a server that asks for TLS.
	worker := member.Start(t, "worker", "--slots", "1", "--log-level", "trace", "--nats", strings.Replace(links.NATS, "tls://", "nats://", 1))
	standby := member.Listen(t, "coordinator", secure...)
	for _, url := range []string{server.URL, standby.URL} {
		expectObjective(t, ended(t, member.Run(t, "submit", workshop, "--wait", "--json", "--server", url), client.StatusOptimal), workshopOptimum)
	}
	for _, process := range []*program.Process{worker, standby.Process, server.Process} {
		process.Stop().Expect(t, 0)
		outputs.WriteString(process.Output())
	}
	expectNoSecret(t, outputs.String(), token, natsSecret, redisSecret)
	for line := range strings.Lines(server.Wait().Stderr) {
		if !json.Valid([]byte(line)) {
			t.Errorf("the log has the line %q", line)
		}
	}
}

func TestAClientCertificateReachesAProxyThatAsksForOne(t *testing.T) {
	t.Parallel()
	cert, key := certificate(t)
	pair, err := tls.LoadX509KeyPair(cert, key)
	if err != nil {
		t.Fatal(err)
	}
	proxy := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_ = json.NewEncoder(w).Encode(client.Job{Name: "for " + r.TLS.PeerCertificates[0].Subject.CommonName})
	}))
	proxy.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequireAnyClientCert}
	proxy.StartTLS()
	defer proxy.Close()
	program.Run(t, "status", "j", "--server", proxy.URL, "--tls-ca", cert, "--tls-client-cert", cert, "--tls-client-key", key).Expect(t, 0, "for test")
}
