package worker

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/singleflight"
)

// cache keeps blobs by content hash. It is in memory, so that a worker which is killed leaves nothing behind.
type cache struct {
	// ctx bounds downloads. They outlast the task that asked, as the job's next task will want the same blob.
	ctx      context.Context
	limit    int64
	download func(ctx context.Context, hash string) ([]byte, error)
	flights  singleflight.Group

	bytes, downloads atomic.Int64

	mu sync.Mutex
	// blobs has the most recently used last. That one stays even if it alone is over the limit.
	blobs []blob
}

type blob struct {
	hash string
	data []byte
}

// cacheEntries keeps the search short where blobs are tiny.
const cacheEntries = 256

func newCache(ctx context.Context, limit int64, download func(context.Context, string) ([]byte, error)) *cache {
	return &cache{ctx: ctx, limit: limit, download: download}
}

// get returns bytes that are shared and read-only. Failures are not remembered.
func (c *cache) get(ctx context.Context, hash string) ([]byte, error) {
	flight := c.flights.DoChan(hash, func() (any, error) {
		if data, found := c.find(hash); found {
			return data, nil
		}
		data, err := c.download(c.ctx, hash)
		if err == nil {
			c.downloads.Add(1)
			c.add(blob{hash, data})
		}
		return data, err
	})
	select {
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case result := <-flight:
		return result.Val.([]byte), result.Err
	}
}

// put adds a blob that was made here, so that it need not be downloaded.
func (c *cache) put(hash string, data []byte) {
	if _, found := c.find(hash); !found {
		c.add(blob{hash, data})
	}
}

func (c *cache) find(hash string) ([]byte, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.blobs, func(b blob) bool { return b.hash == hash })
	if at < 0 {
		return nil, false
	}
	found := c.blobs[at]
	c.blobs = append(slices.Delete(c.blobs, at, at+1), found)
	return found.data, true
}

func (c *cache) add(b blob) {
	c.mu.Lock()
	defer c.mu.Unlock()
	bytes := c.bytes.Load() + int64(len(b.data))
	for len(c.blobs) > 0 && (bytes > c.limit || len(c.blobs) >= cacheEntries) {
		bytes -= int64(len(c.blobs[0].data))
		c.blobs = slices.Delete(c.blobs, 0, 1)
	}
	c.blobs = append(c.blobs, b)
	c.bytes.Store(bytes)
}
