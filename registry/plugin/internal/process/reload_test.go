package process

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

func with(text string) Config { return Config{Name: "p", Block: &Value{Text: text}} }

func TestAnUndoTakesBackOnlyItsOwnConfiguration(t *testing.T) {
	var c configs
	for _, text := range []string{"first", "fatal", "mended"} {
		c.accept(with(text))
	}
	assert.NoError(t, c.undo(Undone{with("fatal"), "too late"}))
	assert.Equal(t, with("mended"), c.lastAccepted())

	c.accept(with("no \xff UTF-8"))
	assert.EqualError(t, c.undo(Undone{with("no \ufffd UTF-8"), "why"}), "why")
	assert.Equal(t, with("mended"), c.lastAccepted())
}

func TestOnlyAReloadWithoutAVerdictIsRepeatedAndOnlyOnce(t *testing.T) {
	var c configs
	c.accept(with("first"))
	assert.False(t, c.repeat())

	_ = c.refuse(with("bad"), errors.New("it is no number"))
	assert.False(t, c.repeat())

	for _, text := range []string{"fatal", "another"} {
		_ = c.refuse(with(text), wire.ErrUnavailable)
		assert.True(t, c.repeat())
		_ = c.refuse(with(text), wire.ErrUnavailable)
		assert.False(t, c.repeat())
		assert.False(t, c.due(with(text), false))
	}
	assert.Equal(t, with("first"), c.lastAccepted())
}
