package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/api"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/service"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/worker"
)

// maxSlots is beyond any machine's cores. It keeps a slip of the finger from filling the process table.
const maxSlots = 4096

// slotFlags describe a machine's slots.
type slotFlags struct {
	count  int
	memory size
}

func (f *slotFlags) add(flags *pflag.FlagSet) {
	flags.IntVar(&f.count, "slots", worker.DefaultSlots(), "the `number` of tasks to run at once, each on a core")
	flags.Var(&f.memory, "slot-memory", "end a task whose slot takes more memory than this, such as 4GiB")
}

// config fails without HiGHS, so that no work begins which no slot could do.
func (f *slotFlags) config(logger hclog.Logger) (worker.Config, error) {
	if f.count < 1 || f.count > maxSlots {
		return worker.Config{}, usagef("--slots takes a number from 1 to %d, not %d", maxSlots, f.count)
	}
	program, err := os.Executable()
	if err = errors.Join(err, highs.Load()); err != nil {
		return worker.Config{}, err
	}
	return worker.Config{
		Slots: f.count, SlotMemory: int64(f.memory), Command: []string{program, "slot"},
		Kinds: kinds.All.Names(), Build: build(), Highs: highs.Version(), Logger: logger,
	}, nil
}

func addCacheFlag(flags *pflag.FlagSet, cache *size) {
	*cache = worker.DefaultCacheBytes
	flags.Var(cache, "cache-size", "keep at most this much of instances in memory")
}

// frontierFlag is the most open nodes that a job may have.
type frontierFlag int

func (f *frontierFlag) add(flags *pflag.FlagSet) {
	*f = search.DefaultMaxFrontier
	flags.Var(f, "max-frontier", "limit a job's open nodes; near the limit its search goes depth first")
}

func (f *frontierFlag) Type() string   { return "number" }
func (f *frontierFlag) String() string { return strconv.Itoa(int(*f)) }

func (f *frontierFlag) Set(text string) error {
	nodes, err := strconv.Atoi(text)
	if err != nil || nodes < 1 {
		return errors.New("write a whole number above zero")
	}
	*f = frontierFlag(nodes)
	return nil
}

// endpointFlags describe a process's HTTP port.
type endpointFlags struct {
	listen, cert, key string
	token             tokenFlags
}

func (f *endpointFlags) add(flags *pflag.FlagSet, listen, what string) {
	flags.StringVar(&f.listen, "listen", listen, "serve "+what+" on this `HOST:PORT`; any but loopback needs a token")
	f.token.add(flags)
	flags.StringVar(&f.cert, "tls-cert", "", "serve with TLS, and the certificate in this PEM `file`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `file` with that certificate's key")
}

func (f *endpointFlags) config() (endpoint service.Endpoint, err error) {
	endpoint.Listen = f.listen
	certificates, err := keyPair("--tls-cert", f.cert, "--tls-key", f.key)
	if err != nil {
		return endpoint, err
	}
	if certificates != nil {
		endpoint.TLS = &tls.Config{Certificates: certificates, MinVersion: tls.VersionTLS12}
	}
	endpoint.Token, err = f.token.read()
	return endpoint, err
}

// linkFlags say how to reach a NATS and a Redis that run elsewhere.
type linkFlags struct {
	links service.Links
	join  string
	dial  dialFlags
	flags *pflag.FlagSet
}

func (f *linkFlags) add(flags *pflag.FlagSet) {
	f.flags = flags
	flags.StringVar(&f.join, "join", "", "take both URLs from the join `file` that \"coppice serve\" wrote")
	stringFromEnvironment(flags, &f.links.NATS, "nats", service.NATSVariable, "",
		"the `URL` of NATS, nats:// or tls://, or several with commas between")
	stringFromEnvironment(flags, &f.links.Redis, "redis", service.RedisVariable, "", "the `URL` of Redis, redis:// or rediss://")
	flags.StringVar(&f.links.CredsFile, "nats-creds", "", "a NATS credentials `file`")
	f.dial.add(flags)
}

// config lets a join file override the environment, and flags override both.
func (f *linkFlags) config() (links service.Links, err error) {
	links = f.links
	if f.join != "" {
		joined, err := service.ReadJoin(f.join)
		if err != nil {
			return links, err
		}
		if !f.flags.Changed("nats") {
			links.NATS = joined.NATS
		}
		if !f.flags.Changed("redis") {
			links.Redis = joined.Redis
		}
	}
	if links.NATS == "" || links.Redis == "" {
		return links, usagef("name the cluster with --nats and --redis, with %s and %s, or with --join FILE",
			service.NATSVariable, service.RedisVariable)
	}
	links.TLS, err = f.dial.config()
	return links, err
}

// coordinatorFlags are those that `coordinator` and `serve` share.
type coordinatorFlags struct {
	endpoint             endpointFlags
	advertise            string
	upload, decompressed size
	frontier             frontierFlag
	logs                 logFlags
}

func (f *coordinatorFlags) add(flags *pflag.FlagSet) {
	f.endpoint.add(flags, strings.TrimPrefix(client.DefaultServer, "http://"), "the API")
	flags.StringVar(&f.advertise, "advertise", "", "the `URL` at which other machines reach this API (default from --listen)")
	f.upload, f.decompressed = api.DefaultMaxUpload, api.DefaultMaxDecompressed
	flags.Var(&f.upload, "max-upload", "refuse an upload larger than this")
	flags.Var(&f.decompressed, "max-decompressed", "refuse a file that is larger than this when unpacked")
	f.frontier.add(flags)
	f.logs.add(flags, "info")
}

func (f *coordinatorFlags) config(a *app) (config service.CoordinatorConfig, err error) {
	config = service.CoordinatorConfig{
		Kinds: kinds.All, Advertise: f.advertise, MaxUpload: int64(f.upload), MaxDecompressed: int64(f.decompressed),
		MaxFrontier: int(f.frontier), Started: a.announce,
	}
	if config.Logger, err = f.logs.logger(os.Stderr); err != nil {
		return config, err
	}
	config.Endpoint, err = f.endpoint.config()
	return config, err
}

// announce says on standard output that a process runs. The process does not depend on anybody reading it.
func (a *app) announce(announcement service.Announcement) {
	_ = a.print(announcement, func() error {
		if announcement.URL != "" {
			fmt.Println("Listening on", announcement.URL)
		}
		return nil
	})
}
