//go:build go1.25

package plugin_test

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/plugin"
)

func TestACompiledInPluginThatHangsIsTriedThreeTimes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, hostModule)
		r.StartTimeout = 200 * time.Millisecond
		var tries atomic.Int32
		hung := gen.Component{Name: "impl.hung", Type: (*int)(nil), Flags: gen.Blocks, New: func(c *gen.Call) {
			tries.Add(1)
			<-c.Ctx.Done()
			c.Err = c.Ctx.Err()
		}}
		err := r.Load(t.Context(), plugin.Plugin{Name: "a", Module: module(hung)}, plugin.Plugin{Name: "p", Module: englishModule})
		assert.ErrorContains(t, err, `the plugin "a" has not started in 200ms`)
		assert.EqualValues(t, 3, tries.Load())
		assert.Equal(t, "hello Ann", r.greet("Ann"))
	})
}
