package lifetime

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type key struct{}

func TestItEndsWithWhatItFollowsAndForTheSameReason(t *testing.T) {
	cause := errors.New("stopped")
	caller, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	halt, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	var late, halted Context
	late.Follow(caller, nil)
	halted.Follow(context.Background(), halt)
	for c, want := range map[*Context][2]error{&late: {context.DeadlineExceeded, context.DeadlineExceeded}, &halted: {context.Canceled, cause}} {
		derived, cancel := context.WithCancel(c)
		defer cancel()
		if c == &halted {
			stop(cause)
		}
		<-derived.Done()
		assert.Equal(t, want, [2]error{c.Err(), context.Cause(c)})
		assert.Equal(t, want, [2]error{derived.Err(), context.Cause(derived)})
		assert.Equal(t, want[0], c.Detach())
	}
}

func TestOnceDetachedOnlyEndEndsIt(t *testing.T) {
	caller, cancel := context.WithTimeout(context.WithValue(context.Background(), key{}, "caller"), time.Hour)
	var c Context
	c.Follow(caller, nil)
	derived, release := context.WithCancel(&c)
	defer release()
	require.NoError(t, c.Detach())
	cancel()
	_, bounded := c.Deadline()
	assert.Equal(t, []any{nil, nil, nil, false, "caller"}, []any{c.Err(), context.Cause(&c), derived.Err(), bounded, c.Value(key{})})
	c.UseValues(context.Background())
	assert.Nil(t, c.Value(key{}))
	c.End(nil)
	<-derived.Done()
}

func TestAnEndThatNothingHasSeenIsForgotten(t *testing.T) {
	caller, cancel := context.WithCancel(context.Background())
	var c Context
	c.Follow(caller, nil)
	cancel()
	require.NoError(t, c.Detach())
	assert.False(t, c.Awaited())
	c.End(nil)
	<-c.Done()
}
