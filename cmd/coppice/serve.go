package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/internal/service"
)

func (a *app) serve() *cobra.Command {
	var (
		config         service.ServeConfig
		shared         coordinatorFlags
		slots          slotFlags
		cache, storage size
		redis          string
		dial           dialFlags
	)
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run a cluster on this machine, which others can join",
		Long: `Run NATS, Redis, a coordinator and a worker on this machine, and print how other machines join.
Jobs are kept in the data folder, and go on after a restart. With --slots 0 this machine only coordinates.

It needs redis-server or valkey-server on the PATH, unless --redis names one that runs.
--tls-cert and --tls-key cover the API, NATS and Redis.`,
		Example: `  coppice serve --data coppice-data
  coppice serve --data /var/lib/coppice --listen :7420 --token-file token --tls-cert cert.pem --tls-key key.pem`,
		Args: takes(),
		RunE: func(*cobra.Command, []string) (err error) {
			if config.Data == "" {
				return usagef("--data needs the name of a folder")
			}
			if redis != "" && config.RedisListen != "" {
				return usagef("--redis-listen is for a Redis that serve starts, so it does not go with --redis")
			}
			if config.CoordinatorConfig, err = shared.config(a); err != nil {
				return err
			}
			if config.Links.TLS, err = dial.config(); err != nil {
				return err
			}
			if slots.count != 0 {
				worker, err := slots.config(config.Logger)
				if err != nil {
					return err
				}
				worker.CacheBytes, config.Worker = int64(cache), &worker
			}
			config.Links.Redis, config.MaxStorage, config.Started = redis, int64(storage), a.invite
			config.CertFile, config.KeyFile = shared.endpoint.cert, shared.endpoint.key
			return untilStopped(service.Serve, config)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&config.Data, "data", "coppice-data", "keep jobs and secrets in this `folder`")
	slots.add(flags)
	addCacheFlag(flags, &cache)
	shared.add(flags)
	flags.Var(&storage, "max-storage", "store at most this much (default three quarters of the free disk)")
	const kept = " listens on this `HOST:PORT` (default the host of --listen, and a port kept in the data folder)"
	flags.StringVar(&config.NATSListen, "nats-listen", "", "NATS"+kept)
	flags.StringVar(&config.RedisListen, "redis-listen", "", "Redis"+kept)
	stringFromEnvironment(flags, &redis, "redis", service.RedisVariable, "", "use the Redis at this `URL`, and start none")
	dial.add(flags)
	return command
}

// invite says how workers join. Only a terminal gets to see the secrets, as any other output may end in a log.
func (a *app) invite(announcement service.Announcement) {
	a.announce(announcement)
	if a.json {
		return
	}
	join := "coppice worker --join " + shellWord(announcement.JoinFile)
	if !announcement.Open {
		fmt.Printf("Add a worker on this machine with\n  %s\n", join)
		fmt.Println("To let other machines join, start with --listen :7420 and a token (--token-file or COPPICE_TOKEN).")
		return
	}
	fmt.Printf("To add a machine, copy the secret file below to it, and run there\n  %s\n", join)
	if console.IsTerminal(os.Stdout) {
		fmt.Printf("or, without the file\n  %s=%s %s=%s coppice worker\n",
			service.NATSVariable, shellWord(announcement.Join.NATS), service.RedisVariable, shellWord(announcement.Join.Redis))
	}
}

var plainWord = regexp.MustCompile(`^[\w@%+:,./-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(console.Clean(word), "'", `'\''`) + "'"
}
