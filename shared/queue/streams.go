package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	layoutKey, layoutVersion = "coppice.layout", "1"

	taskStream   = "COPPICE_TASKS"
	reportStream = "COPPICE_REPORTS"
	recordStream = "COPPICE_RECORDS"
	blobStream   = "COPPICE_BLOBS"
	taskConsumer = "workers"

	taskSubject      = "coppice.task"
	leaseSubject     = "coppice.lease"
	reserveSubject   = "coppice.reserve"
	heartbeatSubject = "coppice.heartbeat"
	stopSubject      = "coppice.stop"
	reportPrefix     = "coppice.report."
	storedPrefix     = "coppice.stored."
	recordPrefix     = "coppice.record."
	blobPrefix       = "coppice.blob."

	// taskLife is how long a task waits for a slot. It ends before the leader gives the task up as lost.
	taskLife = 4 * time.Second
	// mostSlots is the number of free slots that can wait for a task at once.
	mostSlots = 1 << 17
)

var namePattern = regexp.MustCompile(`^[A-Za-z0-9-]{1,64}$`)

// checkNames refuses anything that could mean more than itself in a subject.
func checkNames(names ...string) error {
	for _, name := range names {
		if !namePattern.MatchString(name) {
			return fmt.Errorf("%q is not a name of 1 to 64 letters, digits and hyphens", name)
		}
	}
	return nil
}

// prepare creates the streams that are missing.
func (q *Queue) prepare(ctx context.Context) error {
	for _, cfg := range []jetstream.StreamConfig{
		{Name: recordStream, Subjects: []string{leaseSubject, reserveSubject, recordPrefix + ">"}, MaxMsgsPerSubject: 1},
		{Name: blobStream, Subjects: []string{blobPrefix + ">"}, MaxMsgsPerSubject: 1},
		{
			Name: reportStream, Subjects: []string{reportPrefix + "*"},
			RePublish: &jetstream.RePublish{Source: reportPrefix + "*", Destination: storedPrefix + "{{wildcard(1)}}"},
		},
	} {
		if !q.Durable() {
			cfg.Storage = jetstream.MemoryStorage
		}
		if _, err := q.ensure(ctx, cfg); err != nil {
			return err
		}
	}
	return q.prepareTasks(ctx)
}

// prepareTasks creates the work queue if it is missing, as it is after a single server has restarted.
// Losing a task costs seconds, so the queue is kept off the disk unless the server allows no streams in memory.
func (q *Queue) prepareTasks(ctx context.Context) error {
	cfg := jetstream.StreamConfig{
		Name: taskStream, Subjects: []string{taskSubject},
		Retention: jetstream.WorkQueuePolicy, MaxAge: taskLife, Storage: jetstream.MemoryStorage,
	}
	stream, err := q.ensure(ctx, cfg)
	if errors.Is(err, ErrStorage) && q.Durable() {
		cfg.Storage = jetstream.FileStorage
		stream, err = q.ensure(ctx, cfg)
	}
	if err != nil || stream.CachedInfo().State.Consumers > 0 {
		return err
	}
	_, err = stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: taskConsumer, AckPolicy: jetstream.AckExplicitPolicy,
		MaxDeliver: 1, MaxAckPending: -1, MaxWaiting: mostSlots,
	})
	if err != nil {
		return fmt.Errorf("create the workers' consumer: %w", q.explain(err))
	}
	return nil
}

func (q *Queue) ensure(ctx context.Context, cfg jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, cfg.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		cfg.Replicas = q.replicas
		cfg.Discard = jetstream.DiscardNew
		cfg.Metadata = map[string]string{layoutKey: layoutVersion}
		// A direct read skips JSON, but a replica that lags may answer it.
		cfg.AllowDirect = q.replicas == 1
		stream, err = q.js.CreateStream(ctx, cfg)
	}
	if err != nil {
		return nil, fmt.Errorf("prepare stream %s (replicas: %d): %w", cfg.Name, q.replicas, q.explain(err))
	}
	if found := stream.CachedInfo().Config.Metadata[layoutKey]; found != layoutVersion {
		return nil, fmt.Errorf("%w: stream %s has layout %q, not %q", ErrLayout, cfg.Name, found, layoutVersion)
	}
	q.streams.Store(cfg.Name, stream)
	return stream, nil
}

func (q *Queue) stream(ctx context.Context, name string) (jetstream.Stream, error) {
	if cached, ok := q.streams.Load(name); ok {
		return cached.(jetstream.Stream), nil
	}
	stream, err := q.js.Stream(ctx, name)
	if err == nil {
		q.streams.Store(name, stream)
	}
	return stream, err
}

// ask retries a question to a stream.
func ask[T any](ctx context.Context, q *Queue, name string, question func(context.Context, jetstream.Stream) (T, error)) (T, error) {
	var answer T
	err := q.retry(ctx, func(ctx context.Context) error {
		stream, err := q.stream(ctx, name)
		if err == nil {
			answer, err = question(ctx, stream)
		}
		return err
	})
	return answer, err
}

// last returns the latest message that matches a subject, or nil.
func (q *Queue) last(ctx context.Context, name, subject string) (*jetstream.RawStreamMsg, error) {
	return orNone(ask(ctx, q, name, func(ctx context.Context, s jetstream.Stream) (*jetstream.RawStreamMsg, error) {
		return s.GetLastMsgForSubject(ctx, subject)
	}))
}

// next returns the first message after a sequence number that matches a subject, or nil.
func (q *Queue) next(ctx context.Context, name, subject string, after uint64) (*jetstream.RawStreamMsg, error) {
	return orNone(ask(ctx, q, name, func(ctx context.Context, s jetstream.Stream) (*jetstream.RawStreamMsg, error) {
		return s.GetMsg(ctx, after+1, jetstream.WithGetMsgSubject(subject))
	}))
}

func orNone(msg *jetstream.RawStreamMsg, err error) (*jetstream.RawStreamMsg, error) {
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return msg, err
}

// subjects lists the subjects that match a filter and hold messages.
func (q *Queue) subjects(ctx context.Context, name, filter string) ([]string, error) {
	info, err := ask(ctx, q, name, func(ctx context.Context, s jetstream.Stream) (*jetstream.StreamInfo, error) {
		return s.Info(ctx, jetstream.WithSubjectFilter(filter))
	})
	if err != nil {
		return nil, err
	}
	return slices.Sorted(maps.Keys(info.State.Subjects)), nil
}

// purge makes one attempt to remove a subject's messages up to a sequence number, or all of them for zero.
func (q *Queue) purge(ctx context.Context, name, subject string, upTo uint64) error {
	stream, err := q.stream(ctx, name)
	if err != nil {
		return err
	}
	options := []jetstream.StreamPurgeOpt{jetstream.WithPurgeSubject(subject)}
	if upTo > 0 {
		options = append(options, jetstream.WithPurgeSequence(upTo+1))
	}
	if err := stream.Purge(ctx, options...); err != nil {
		return cmp.Or(q.diskFault(), err)
	}
	return nil
}

// publish makes one attempt to store a message. It sets no message id: every reader copes with a duplicate, whereas a
// server that has seen an id may acknowledge the retry of a message that it failed to store.
func (q *Queue) publish(ctx context.Context, msg *nats.Msg, options ...jetstream.PublishOpt) (uint64, error) {
	ack, err := q.js.PublishMsg(ctx, msg, append(options, jetstream.WithRetryAttempts(0))...)
	if err != nil {
		return 0, q.explain(err)
	}
	return ack.Sequence, nil
}

// store publishes a message until it is stored.
func (q *Queue) store(ctx context.Context, msg *nats.Msg) error {
	return q.retry(ctx, func(ctx context.Context) error {
		_, err := q.publish(ctx, msg)
		return err
	})
}
