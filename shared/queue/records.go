package queue

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// Record is the latest version of something that the leader has stored.
type Record struct {
	ID   string
	Data []byte
	// Err says why a long record's data could not be read.
	Err error
}

func recordSubject(class, id string) string { return recordPrefix + class + "." + id }

func recordOwner(class, id string) string { return "_" + class + "_" + id }

// Put replaces a record. It waits for NATS until ctx or the term ends; after an error the record may be either version.
// A class and an id are 1 to 64 letters, digits and hyphens. Calls of Put and Delete for one record must not overlap.
func (t *Term) Put(ctx context.Context, class, id string, data []byte) error {
	if err := checkNames(class, id); err != nil {
		return err
	}
	ctx, cancel := t.bind(ctx)
	defer cancel()
	owner := recordOwner(class, id)
	msg, overflow, err := pack(recordSubject(class, id), data, func(hash string) error {
		t.long.Store(owner, true)
		return t.putBlob(ctx, BlobKey{Owner: owner, Hash: hash}, data)
	})
	if err == nil {
		err = t.fenced(ctx, msg)
	}
	if err != nil {
		return fmt.Errorf("store %s %s: %w", class, id, err)
	}
	if _, long := t.long.Load(owner); long {
		// What this misses goes with the next version, or with the record.
		subjects, _ := t.q.subjects(ctx, blobStream, BlobKey{Owner: owner, Hash: "*"}.subject("0"))
		for _, subject := range subjects {
			if key := keyOf(subject); key.Hash != overflow {
				_ = t.purge(ctx, blobStream, key.subject("*"), 0)
			}
		}
	}
	return nil
}

// List returns the records of a class, in no particular order.
func (t *Term) List(ctx context.Context, class string) ([]Record, error) {
	if err := checkNames(class); err != nil {
		return nil, err
	}
	ctx, cancel := t.bind(ctx)
	defer cancel()
	var records []Record
	// A record that is rewritten meanwhile comes by twice.
	index := map[string]int{}
	for after := uint64(0); ; {
		msg, err := t.q.next(ctx, recordStream, recordSubject(class, "*"), after)
		if err != nil {
			return nil, fmt.Errorf("list the records of class %s: %w", class, err)
		}
		if msg == nil {
			return records, nil
		}
		after = msg.Sequence
		record := Record{ID: strings.TrimPrefix(msg.Subject, recordSubject(class, ""))}
		if record.Data, record.Err = t.q.unpack(ctx, msg.Header, msg.Data); record.Err != nil && !Unreadable(record.Err) {
			return nil, record.Err
		}
		if msg.Header.Get(blobHeader) != "" {
			t.long.Store(recordOwner(class, record.ID), true)
		}
		if at, seen := index[record.ID]; seen {
			records[at] = record
		} else {
			index[record.ID] = len(records)
			records = append(records, record)
		}
	}
}

// Unreadable reports that reading a blob failed because of the blob, so that another try is no use.
func Unreadable(err error) bool { return errors.Is(err, ErrNotFound) || errors.Is(err, ErrDamaged) }

// Delete removes a record, if it is there. It writes no marker, so it works on full storage.
func (t *Term) Delete(ctx context.Context, class, id string) error {
	if err := checkNames(class, id); err != nil {
		return err
	}
	ctx, cancel := t.bind(ctx)
	defer cancel()
	// Only a version that was stored before the term was last confirmed is purged, so never a successor's.
	msg, err := t.q.last(ctx, recordStream, recordSubject(class, id))
	if err == nil {
		err = t.Confirm(ctx)
	}
	if err == nil && msg != nil {
		err = t.purge(ctx, recordStream, msg.Subject, msg.Sequence)
	}
	if _, long := t.long.LoadAndDelete(recordOwner(class, id)); long && err == nil {
		err = t.purge(ctx, blobStream, BlobKey{Owner: recordOwner(class, id), Hash: "*"}.subject("*"), 0)
	}
	if err != nil {
		return fmt.Errorf("delete %s %s: %w", class, id, err)
	}
	return nil
}
