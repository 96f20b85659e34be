package program

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Server is a process with an HTTP port.
type Server struct {
	*Process
	URL string
}

// Listen starts `serve`, `coordinator` or `worker`, and returns once it listens. The port is a free one on loopback,
// unless the flags have a --listen of their own.
func (c Command) Listen(tb testing.TB, command string, flags ...string) Server {
	tb.Helper()
	p := c.Start(tb, append([]string{command, "--listen", "127.0.0.1:0"}, flags...)...)
	return Server{Process: p, URL: p.Await(`Listening on (\S+)\n`)[1]}
}

// Serve starts `serve` on a data folder. JoinFile names the file with which other processes join it.
func Serve(tb testing.TB, data string, flags ...string) Server {
	tb.Helper()
	return Command{}.Listen(tb, "serve", append([]string{"--data", data}, flags...)...)
}

// JoinFile is what --join takes for the `serve` that uses a data folder.
func JoinFile(data string) string { return filepath.Join(data, "join.env") }

// Address is the HOST:PORT with which the process can be started again at the same URL.
func (s Server) Address() string {
	_, address, _ := strings.Cut(s.URL, "://")
	return address
}

// Run runs a client command against the server.
func (s Server) Run(tb testing.TB, args ...string) Result {
	tb.Helper()
	return Command{Env: []string{"COPPICE_SERVER=" + s.URL}}.Run(tb, args...)
}

// WriteFile makes a file in a folder that goes when the test ends, and returns its path.
func WriteFile(tb testing.TB, name, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Endless writes a model that has solutions at once and no proof for hours: a market split problem
// (Cornuéjols and Dawande), which minimises the misses of eight dense equations in binary variables.
func Endless(tb testing.TB) string {
	tb.Helper()
	const rows, columns = 8, 70
	random := rand.New(rand.NewPCG(1, 2))
	var objective, equations, binaries strings.Builder
	for i := range rows {
		fmt.Fprintf(&objective, " + over%d + under%d", i, i)
		fmt.Fprintf(&equations, " split%d: under%d - over%d", i, i, i)
		total := 0
		for j := range columns {
			weight := 1 + random.IntN(99)
			total += weight
			fmt.Fprintf(&equations, " + %d x%d", weight, j)
		}
		fmt.Fprintf(&equations, " = %d\n", total/2)
	}
	for j := range columns {
		fmt.Fprintf(&binaries, " x%d", j)
	}
	return WriteFile(tb, "endless.lp", fmt.Sprintf("Minimize\n miss:%s\nSubject To\n%sBinary\n%s\nEnd\n", &objective, &equations, &binaries))
}

// Get fetches a page.
func Get(t *testing.T, url string) (status int, body string) {
	t.Helper()
	reply, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	if err != nil {
		t.Fatal(err)
	}
	return reply.StatusCode, string(content)
}
