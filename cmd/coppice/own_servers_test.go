package main

import (
	"runtime"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
)

// identity is an operator, an account or a user of NATS.
type identity struct {
	nkeys.KeyPair
	public string
}

func newIdentity(t *testing.T, prefix nkeys.PrefixByte) identity {
	t.Helper()
	pair, err := nkeys.CreatePair(prefix)
	queuetest.Must(t, err)
	public, err := pair.PublicKey()
	queuetest.Must(t, err)
	return identity{pair, public}
}

func (i identity) sign(t *testing.T, claims jwt.Claims) string {
	t.Helper()
	signed, err := claims.Encode(i.KeyPair)
	queuetest.Must(t, err)
	return signed
}

// guardedNATS starts a server that demands a client certificate, and the credentials in the file that it returns.
func guardedNATS(t *testing.T, cert, key string) (address, creds string) {
	t.Helper()
	operator, user := newIdentity(t, nkeys.PrefixByteOperator), newIdentity(t, nkeys.PrefixByteUser)
	system, account := newIdentity(t, nkeys.PrefixByteAccount), newIdentity(t, nkeys.PrefixByteAccount)
	rights := jwt.NewAccountClaims(account.public)
	rights.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: jwt.NoLimit, DiskStorage: jwt.NoLimit, Streams: jwt.NoLimit, Consumer: jwt.NoLimit}
	accounts := &server.MemAccResolver{}
	queuetest.Must(t, accounts.Store(account.public, operator.sign(t, rights)))
	queuetest.Must(t, accounts.Store(system.public, operator.sign(t, jwt.NewAccountClaims(system.public))))

	secure, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: cert, KeyFile: key, CaFile: cert, Verify: true})
	queuetest.Must(t, err)
	running, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true, JetStream: true, StoreDir: t.TempDir(),
		TrustedKeys: []string{operator.public}, SystemAccount: system.public, AccountResolver: accounts,
		TLSConfig: secure, TLSVerify: true, TLSTimeout: testkit.Deadline.Seconds(), AuthTimeout: testkit.Deadline.Seconds(),
	})
	queuetest.Must(t, err)
	running.Start()
	t.Cleanup(running.Shutdown)
	if !running.ReadyForConnections(testkit.Deadline) {
		t.Fatal("NATS did not start")
	}

	seed, err := user.Seed()
	queuetest.Must(t, err)
	text, err := jwt.FormatUserConfig(account.sign(t, jwt.NewUserClaims(user.public)), seed)
	queuetest.Must(t, err)
	return running.Addr().String(), program.WriteFile(t, "user.creds", string(text))
}

func TestSettingsForTLSLeaveAPlainNATSAloneUnlessItsURLInsists(t *testing.T) {
	t.Parallel()
	cert, _ := certificate(t)
	data := t.TempDir()
	plain := program.Serve(t, data, "--slots", "0")
	links, _, _ := joinOf(t, data)
	member := program.Command{Env: []string{"COPPICE_NATS=" + links.NATS, "COPPICE_REDIS=" + links.Redis, "COPPICE_TLS_CA=" + cert}}
	member.Run(t, "worker", "--nats", strings.Replace(links.NATS, "nats://", "tls://", 1)).Expect(t, exitFailure, "does not offer it")
	member.Start(t, "worker", "--slots", "1")
	expectObjective(t, ended(t, plain.Run(t, "submit", workshop, "--wait", "--json"), client.StatusOptimal), workshopOptimum)
}

func TestServersThatDemandCredentialsAndClientCertificates(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("SSL_CERT_FILE sets the system's authorities on Linux")
	}
	cert, key := certificate(t)
	natsAddress, creds := guardedNATS(t, cert, key)
	redis, err := board.StartServer(t.Context(), board.ServerConfig{CertFile: cert, KeyFile: key, CAFile: cert})
	queuetest.Must(t, err)
	t.Cleanup(func() { _ = redis.Close() })

	// The system trusts the servers, and the URL of NATS is a plain one, so only its server says that TLS is needed.
	member := program.Command{Env: []string{"COPPICE_NATS=nats://" + natsAddress, "COPPICE_REDIS=" + redis.URL(), "SSL_CERT_FILE=" + cert}}
	member.Run(t, "worker", "--nats-creds", creds).Expect(t, exitFailure, "certificate required")
	member.Run(t, "worker", "--tls-client-cert", cert, "--tls-client-key", key).Expect(t, exitFailure, "Authorization Violation")

	proofs := []string{"--nats-creds", creds, "--tls-client-cert", cert, "--tls-client-key", key}
	coordinator := member.Listen(t, "coordinator", proofs...)
	member.Start(t, append([]string{"worker", "--slots", "1"}, proofs...)...)
	expectObjective(t, ended(t, coordinator.Run(t, "submit", workshop, "--wait", "--json"), client.StatusOptimal), workshopOptimum)
}
