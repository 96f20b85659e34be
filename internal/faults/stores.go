//go:build linux

package faults

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"

	"github.com/coppice-solver/coppice/internal/testkit"
)

// inspect calls a function with each stream, and starts afresh until all calls succeed.
func (c *Cluster) inspect(look func(context.Context, jetstream.Stream) error, streams ...string) {
	c.t.Helper()
	Await(c.t, "NATS shows its streams", func() bool {
		nc, err := nats.Connect(urls(c.NATS))
		if err != nil {
			return false
		}
		defer nc.Close()
		ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
		defer cancel()
		js, err := jetstream.New(nc)
		for _, name := range streams {
			var stream jetstream.Stream
			if err == nil {
				stream, err = js.Stream(ctx, name)
			}
			if err == nil {
				err = look(ctx, stream)
			}
		}
		return err == nil
	})
}

// Stored maps each subject that holds a message, apart from the lease and the reserve, to a number that changes with
// it: the sequence number for a record, and otherwise the count of messages.
func (c *Cluster) Stored() map[string]uint64 {
	c.t.Helper()
	byStream := map[string]map[string]uint64{}
	c.inspect(func(ctx context.Context, stream jetstream.Stream) error {
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(">"))
		if err != nil {
			return err
		}
		subjects := info.State.Subjects
		for subject := range subjects {
			if strings.HasPrefix(subject, "coppice.record.") {
				msg, err := stream.GetLastMsgForSubject(ctx, subject)
				if err != nil {
					return err
				}
				subjects[subject] = msg.Sequence
			}
		}
		byStream[info.Config.Name] = subjects
		return nil
	}, "COPPICE_TASKS", "COPPICE_REPORTS", "COPPICE_RECORDS", "COPPICE_BLOBS")
	stored := map[string]uint64{}
	for _, subjects := range byStream {
		maps.Copy(stored, subjects)
	}
	delete(stored, "coppice.lease")
	delete(stored, "coppice.reserve")
	return stored
}

// Garbage lists what NATS holds beyond the record, the result and the instance of each job. All jobs must have ended.
func (c *Cluster) Garbage() (garbage []string) {
	c.t.Helper()
	// kept has the hash of the one blob that each owner may keep, or "" until it has turned up.
	kept, instances := map[string]string{}, map[string]bool{}
	for _, job := range Ask(c.t, "list the jobs", c.Client.Jobs) {
		kept[job.ID], instances[job.Instance.Hash] = "", true
	}
	for _, subject := range slices.Sorted(maps.Keys(c.Stored())) {
		if parts := strings.Split(subject, "."); len(parts) >= 4 {
			sort, name, owner := parts[1], parts[2], parts[3]
			hash, isJob := kept[owner]
			if isJob && sort == "blob" && (hash == "" || hash == name) {
				kept[owner] = name
				continue
			}
			if isJob && sort == "record" || owner == "_" && instances[name] {
				continue
			}
		}
		garbage = append(garbage, subject)
	}
	return garbage
}

// StreamLeader returns the NATS server that leads a stream, in a cluster of three.
func (c *Cluster) StreamLeader(name string) (leader *Process) {
	c.t.Helper()
	c.inspect(func(_ context.Context, stream jetstream.Stream) error {
		at := slices.IndexFunc(c.NATS, func(p *Process) bool { return p.Name == stream.CachedInfo().Cluster.Leader })
		if at < 0 {
			return errors.New("the stream has no leader")
		}
		leader = c.NATS[at]
		return nil
	}, name)
	return leader
}

// OnRedis runs a command.
func (c *Cluster) OnRedis(args ...any) any {
	c.t.Helper()
	server := redis.NewClient(&redis.Options{Addr: c.Redis.address(), ReadTimeout: testkit.Deadline})
	defer server.Close()
	reply, err := server.Do(context.Background(), args...).Result()
	Must(c.t, err)
	return reply
}
