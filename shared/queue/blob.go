package queue

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Shared owns the blobs that belong to no one job: the instances.
const Shared = "_"

const (
	// pieceSize is part of the layout. Pieces are cut before they are compressed, so two writers of one blob can
	// overwrite each other's pieces whatever their compressors do.
	pieceSize = 512 << 10
	// largestMessage leaves room for headers and for a piece that does not compress.
	largestMessage = pieceSize + 16<<10
	piecesInFlight = 4

	sizeHeader = "Coppice-Size"
	blobHeader = "Coppice-Blob"
)

var (
	hashPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

	compressor = sync.OnceValues(func() (*zstd.Encoder, error) {
		return zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(pieceSize),
			zstd.WithEncoderConcurrency(piecesInFlight), zstd.WithEncoderCRC(false), zstd.WithZeroFrames(true))
	})
	decompressor = sync.OnceValues(func() (*zstd.Decoder, error) {
		return zstd.NewReader(nil, zstd.WithDecoderMaxMemory(2*pieceSize))
	})
)

// BlobKey names one stored copy of a blob.
type BlobKey struct {
	// Owner is a job's id, or Shared.
	Owner string
	Hash  string
}

// Hash is the name under which content is stored.
func Hash(content []byte) string { return wire.Hash(content) }

func (k BlobKey) subject(piece string) string {
	return blobPrefix + k.Hash + "." + k.Owner + "." + piece
}

func (k BlobKey) check() error {
	if !hashPattern.MatchString(k.Hash) {
		return fmt.Errorf("blob %q: %w", k.Hash, ErrNotFound)
	}
	if k.Owner == Shared {
		return nil
	}
	return checkNames(k.Owner)
}

func keyOf(subject string) BlobKey {
	hash, rest, _ := strings.Cut(strings.TrimPrefix(subject, blobPrefix), ".")
	owner, _, _ := strings.Cut(rest, ".")
	return BlobKey{Owner: owner, Hash: hash}
}

// Blob returns the content that has the given hash, whoever owns it. It waits for NATS until ctx ends.
// Its lasting errors are ErrNotFound and ErrDamaged.
func (q *Queue) Blob(ctx context.Context, hash string) ([]byte, error) {
	if !hashPattern.MatchString(hash) {
		return nil, fmt.Errorf("read blob %q: %w", hash, ErrNotFound)
	}
	content, err := q.readBlob(ctx, hash)
	if err != nil {
		return nil, fmt.Errorf("read blob %.12s: %w", hash, err)
	}
	return content, nil
}

// Blob is Queue.Blob.
func (t *Term) Blob(ctx context.Context, hash string) ([]byte, error) { return t.q.Blob(ctx, hash) }

func (q *Queue) readBlob(ctx context.Context, hash string) ([]byte, error) {
	head, err := q.last(ctx, blobStream, BlobKey{Owner: "*", Hash: hash}.subject("0"))
	if err != nil {
		return nil, err
	}
	if head == nil {
		return nil, ErrNotFound
	}
	key := keyOf(head.Subject)
	size, err := strconv.Atoi(head.Header.Get(sizeHeader))
	if err != nil || size < 0 {
		return nil, ErrDamaged
	}
	// The last piece vouches for the size before that much memory is taken.
	tail, last := head, lastPiece(size)
	if last > 0 {
		if tail, err = q.last(ctx, blobStream, key.subject(strconv.Itoa(last))); err != nil {
			return nil, err
		}
		if tail == nil {
			return nil, ErrNotFound
		}
	}
	content := make([]byte, size)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(piecesInFlight)
	group.Go(func() error { return expand(head.Data, piece(content, 0)) })
	for n := 1; n <= last; n++ {
		group.Go(func() (err error) {
			msg := tail
			if n < last {
				if msg, err = q.last(ctx, blobStream, key.subject(strconv.Itoa(n))); err != nil {
					return err
				}
			}
			if msg == nil {
				return ErrNotFound
			}
			return expand(msg.Data, piece(content, n))
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if Hash(content) != hash {
		return nil, ErrDamaged
	}
	return content, nil
}

func lastPiece(size int) int { return max(size-1, 0) / pieceSize }

func piece(content []byte, n int) []byte {
	end := min((n+1)*pieceSize, len(content))
	return content[n*pieceSize : end : end]
}

func expand(frame, into []byte) error {
	decoder, err := decompressor()
	if err != nil {
		return err
	}
	plain, err := decoder.DecodeAll(frame, into[:0])
	if err != nil || len(plain) != len(into) {
		return ErrDamaged
	}
	copy(into, plain)
	return nil
}

// storeFunc stores one message, on a worker's terms or on a leader's.
type storeFunc func(context.Context, *nats.Msg) error

// writeBlob stores a blob unless it is there already. On an error it may leave pieces behind.
func (q *Queue) writeBlob(ctx context.Context, store storeFunc, key BlobKey, content []byte) error {
	encoder, err := compressor()
	if err != nil {
		return err
	}
	if head, err := q.last(ctx, blobStream, key.subject("0")); err != nil || head != nil {
		return err
	}
	message := func(n int) *nats.Msg {
		return &nats.Msg{Subject: key.subject(strconv.Itoa(n)), Data: encoder.EncodeAll(piece(content, n), nil)}
	}
	// After a failure the pieces under way are waited for, so that none is stored after the caller has cleaned up.
	group, failed := errgroup.WithContext(ctx)
	group.SetLimit(piecesInFlight)
	for n := 1; n <= lastPiece(len(content)); n++ {
		group.Go(func() error {
			if failed.Err() != nil {
				return context.Cause(failed)
			}
			return store(ctx, message(n))
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	head := message(0)
	head.Header = nats.Header{sizeHeader: {strconv.Itoa(len(content))}}
	return store(ctx, head)
}

// pack makes the message for some data. Long data goes to write, and the message names its hash.
func pack(subject string, data []byte, write func(hash string) error) (msg *nats.Msg, overflow string, err error) {
	if len(data) <= pieceSize {
		return &nats.Msg{Subject: subject, Data: data}, "", nil
	}
	hash := Hash(data)
	return &nats.Msg{Subject: subject, Header: nats.Header{blobHeader: {hash}}}, hash, write(hash)
}

// unpack undoes pack.
func (q *Queue) unpack(ctx context.Context, header nats.Header, data []byte) ([]byte, error) {
	if hash := header.Get(blobHeader); hash != "" {
		return q.Blob(ctx, hash)
	}
	return data, nil
}

// PutBlob stores content under a key whose hash is Hash(content). When storage is full it leaves nothing behind.
// Calls of PutBlob and DropBlob for one key must not overlap.
func (t *Term) PutBlob(ctx context.Context, key BlobKey, content []byte) error {
	if err := key.check(); err != nil {
		return err
	}
	return t.putBlob(ctx, key, content)
}

func (t *Term) putBlob(ctx context.Context, key BlobKey, content []byte) error {
	ctx, cancel := t.bind(ctx)
	defer cancel()
	err := t.q.writeBlob(ctx, t.store, key, content)
	if err == nil {
		return nil
	}
	// Only a write that failed, not one that was given up, shows that the blob was not there before.
	if ctx.Err() == nil {
		_ = t.purge(ctx, blobStream, key.subject("*"), 0) // Blobs still lists what this misses.
	}
	return fmt.Errorf("store %d bytes: %w", len(content), err)
}

// DropBlob removes a blob, if it is there.
func (t *Term) DropBlob(ctx context.Context, key BlobKey) error {
	if err := key.check(); err != nil {
		return err
	}
	return t.purge(ctx, blobStream, key.subject("*"), 0)
}

// Blobs lists an owner's blobs, half-written ones too. For "" it lists those of all jobs, and the shared ones.
func (t *Term) Blobs(ctx context.Context, owner string) ([]BlobKey, error) {
	if owner == "" {
		owner = "*"
	} else if err := checkNames(owner); err != nil && owner != Shared {
		return nil, err
	}
	subjects, err := t.q.subjects(ctx, blobStream, BlobKey{Owner: owner, Hash: "*"}.subject("*"))
	var keys []BlobKey
	for _, subject := range subjects {
		// The subjects are sorted, so a blob's pieces come together. The blobs of long records fail the check.
		if key := keyOf(subject); (len(keys) == 0 || keys[len(keys)-1] != key) && key.check() == nil {
			keys = append(keys, key)
		}
	}
	return keys, err
}
