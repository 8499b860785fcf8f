package registry_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
)

func TestASecretIsMaskedInAComponentsOwnError(t *testing.T) {
	const secret = `hun"ter2`
	r := newRig()
	r.add("login", 0).Settings = []gen.Setting{{Name: "password", Type: (*string)(nil), Key: "password", Flags: gen.Secret}}
	leak := fmt.Errorf("cannot dial ann:%s@db or %[1]q", secret)
	r.add("db", 0, takes("login")).Health = []gen.Func{func(c *gen.Call) { c.Err = leak }}
	var log strings.Builder
	c := r.start(t, registry.WithConfig(config.Map(map[string]string{"login.password": secret})),
		registry.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
	r.fail("init db", leak)
	r.on("destroy db", func(context.Context, *part) error { panic(secret) })

	checks, unhealthy := c.Health(background)
	for _, err := range []error{unhealthy, checks[0].Err, refresh(background, c, "db")} {
		require.ErrorIs(t, err, leak)
		assert.ErrorContains(t, err, "cannot dial ann:")
		assert.NotContains(t, err.Error(), "ter2")
	}
	err := c.Stop(background)
	require.Error(t, err)
	assert.NotContains(t, err.Error()+log.String(), "ter2")
}
