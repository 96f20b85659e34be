package queue

import (
	"context"
	"errors"
	"testing"
)

func TestARequestIsRepeatedOnceTheConnectionIsMended(t *testing.T) {
	q := &Queue{log: orSilent(nil)}
	q.link, q.endLink = context.WithCancel(t.Context())
	var first error
	attempts := 0
	err := q.retry(t.Context(), func(ctx context.Context) error {
		if attempts++; attempts > 1 {
			return nil
		}
		q.relink()
		<-ctx.Done()
		first = ctx.Err()
		return first
	})
	if err != nil || !errors.Is(first, context.Canceled) {
		t.Errorf("the first attempt ended with %v and the call with %v; it must not wait for its timeout", first, err)
	}
}
