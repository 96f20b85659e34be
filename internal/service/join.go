package service

import (
	"fmt"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
)

// The variables of a join file, which suits systemd's EnvironmentFile and Docker's --env-file too.
const (
	NATSVariable  = "COPPICE_NATS"
	RedisVariable = "COPPICE_REDIS"
)

// Announcement is what a process has to say once it runs.
type Announcement struct {
	// URL is that of its HTTP port, if it has one. The other fields are Serve's.
	URL string `json:"url,omitempty"`
	// JoinFile holds Join, for the flag --join.
	JoinFile string `json:"join_file,omitempty"`
	// Join holds secrets.
	Join Links `json:"-"`
	// Open says that other machines can reach the cluster.
	Open bool `json:"-"`
}

func joinText(links Links) []byte {
	return fmt.Appendf(nil, "# Whoever has this file can join the cluster and read its jobs.\n%s=%s\n%s=%s\n",
		NATSVariable, links.NATS, RedisVariable, links.Redis)
}

// ReadJoin returns the two URLs of a join file. Its errors quote nothing from the file.
func ReadJoin(path string) (links Links, err error) {
	content, err := input.ReadFile(path, 1<<20)
	if err != nil {
		return links, err
	}
	for line := range strings.Lines(string(content)) {
		name, value, _ := strings.Cut(line, "=")
		// People add what a shell needs.
		name, value = strings.TrimPrefix(strings.TrimSpace(name), "export"), strings.Trim(value, " \t\n\"'")
		switch strings.ToUpper(strings.TrimSpace(name)) {
		case NATSVariable:
			links.NATS = value
		case RedisVariable:
			links.Redis = value
		}
	}
	if links.NATS == "" || links.Redis == "" {
		return links, input.Errorf(path, 0, "a join file needs the lines %s=URL and %s=URL", NATSVariable, RedisVariable)
	}
	return links, nil
}
