package board

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/redis/go-redis/v9"

	"github.com/coppice-solver/coppice/shared/wire"
)

// remote keeps a job in one Redis hash with the fields objective, data and bound.
// Numbers are the shortest text that reads back as the same float. Lua compares them but never prints them.
type remote struct {
	client   *redis.Client
	logger   hclog.Logger
	lifetime time.Duration
	// failing is true during an outage, so that it is logged once.
	failing atomic.Bool
}

// key names a job's hash, and the channel of its hints. v1 is the version of the layout.
// Escaping keeps a brace in the job's name from ending the hash tag.
func key(job string) string { return "coppice:v1:{" + url.PathEscape(job) + "}:board" }

// KEYS: the job's hash. ARGV: objective, data, lifetime in milliseconds.
// Returns 1 if the solution became the incumbent, or else 0.
// The hint may fail, as a Redis 7 user has no channels unless granted them. Polling covers for it.
var offerScript = redis.NewScript(`
local best = tonumber(redis.call('HGET', KEYS[1], 'objective'))
local improved = not best or tonumber(ARGV[1]) < best
if improved then
	redis.call('HSET', KEYS[1], 'objective', ARGV[1], 'data', ARGV[2])
	redis.pcall('PUBLISH', KEYS[1], '')
end
redis.call('PEXPIRE', KEYS[1], ARGV[3])
return improved and 1 or 0`)

// KEYS: the job's hash. ARGV: bound, lifetime in milliseconds. Returns 1.
var boundScript = redis.NewScript(`
redis.call('HSET', KEYS[1], 'bound', ARGV[1])
return redis.call('PEXPIRE', KEYS[1], ARGV[2])`)

func (r *remote) Offer(ctx context.Context, job string, s wire.Solution) (bool, error) {
	if err := checkObjective(s.Objective); err != nil {
		return false, err
	}
	improved, err := offerScript.Run(ctx, r.sized(int64(len(s.Data))), []string{key(job)},
		format(s.Objective), s.Data, r.lifetime.Milliseconds()).Bool()
	return improved, r.note(ctx, "offer a solution", err)
}

func (r *remote) SetBound(ctx context.Context, job string, bound float64) error {
	if err := checkBound(bound); err != nil {
		return err
	}
	err := boundScript.Run(ctx, r.client, []string{key(job)}, format(bound), r.lifetime.Milliseconds()).Err()
	return r.note(ctx, "set the bound", err)
}

func (r *remote) State(ctx context.Context, job string) (State, error) {
	state := emptyState()
	fields, err := r.client.HMGet(ctx, key(job), "objective", "bound").Result()
	if err == nil {
		err = errors.Join(parse(fields[0], &state.Objective), parse(fields[1], &state.Bound))
	}
	if err = r.note(ctx, "read the state", err); err != nil {
		return emptyState(), err
	}
	return state, nil
}

func (r *remote) Incumbent(ctx context.Context, job string) (wire.Solution, error) {
	s := wire.Solution{Objective: math.Inf(1)}
	var fields []any
	size, err := r.client.HStrLen(ctx, key(job), "data").Result()
	if err == nil {
		fields, err = r.sized(size).HMGet(ctx, key(job), "objective", "data").Result()
	}
	if err == nil {
		err = parse(fields[0], &s.Objective)
		if data, ok := fields[1].(string); ok {
			s.Data = []byte(data)
		}
	}
	return s, r.note(ctx, "read the incumbent", err)
}

func (r *remote) Watch(ctx context.Context, job string, seen func(State)) {
	subscription := r.client.Subscribe(ctx, key(job))
	defer subscription.Close()
	// Each confirmation of the subscription is a hint too, as offers made before it were not announced to us.
	watch(ctx, r, job, subscription.ChannelWithSubscriptions(), seen)
}

func (r *remote) Forget(ctx context.Context, job string) error {
	return r.note(ctx, "forget a job", r.client.Unlink(ctx, key(job)).Err())
}

func (r *remote) Close() error { return r.client.Close() }

// sized returns a client that leaves time to move a solution over a link of 1 MB/s.
func (r *remote) sized(bytes int64) *redis.Client {
	if bytes < 1<<20 {
		return r.client
	}
	return r.client.WithTimeout(timeout + time.Duration(bytes>>20)*time.Second)
}

// note logs the start and the end of an outage, and says in the error what was attempted.
func (r *remote) note(ctx context.Context, attempt string, err error) error {
	if err == nil {
		if r.failing.Swap(false) {
			r.logger.Info("Redis is back")
		}
		return nil
	}
	if ctx.Err() == nil && !errors.Is(err, redis.ErrClosed) && !r.failing.Swap(true) {
		r.logger.Warn("Redis is unavailable; solving goes on, but running tasks miss new incumbents", "error", err)
	}
	return fmt.Errorf("%s on the board: %w", attempt, err)
}

func format(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// parse leaves x alone if the field is absent.
func parse(field any, x *float64) error {
	text, ok := field.(string)
	if !ok {
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err == nil {
		*x = value
	}
	return err
}
