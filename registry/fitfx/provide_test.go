package fitfx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/fitscan/fit/registry/fitfx"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/legacy"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/routes"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/routes/fitgen"
)

var (
	replica = fx.Supply(fx.Annotated{Name: "primary", Target: routes.Host("a")}, fx.Annotated{Name: "replica", Target: routes.Host("b")})
	plugins = fx.Supply(fx.Annotated{Group: "plugins", Target: routes.Plugin("chat")})
)

func joinRoutes(t *testing.T, j *legacy.Journal, opts ...fx.Option) *fx.App {
	c, err := fitgen.New()
	require.NoError(t, err)
	return fx.New(fitfx.Join(c, append(opts, plugins, fx.Supply(j), fx.NopLogger)...))
}

func startAndStop(t *testing.T, app *fx.App) {
	require.NoError(t, app.Start(t.Context()))
	require.NoError(t, app.Stop(t.Context()))
}

func TestNamesAndGroupsCrossBothWays(t *testing.T) {
	var got struct {
		fx.In
		Status routes.Route   `name:"status"`
		All    []routes.Route `group:"routes"`
	}
	startAndStop(t, joinRoutes(t, &legacy.Journal{}, replica,
		fx.Supply(fx.Annotated{Group: "routes", Target: routes.Route("/old")}),
		fitfx.ProvideNamed[routes.Route]("status"), fitfx.ProvideGroup[routes.Route]("routes"), fx.Populate(&got)))
	assert.Equal(t, routes.Route("/status/b"), got.Status)
	assert.ElementsMatch(t, []routes.Route{"/old", "/status/b", "/chat"}, got.All)
}

func TestAModuleThatTakesAComponentKeepsItsPlaceAmongTheHooks(t *testing.T) {
	j := &legacy.Journal{}
	hook := func(name string) fx.Option {
		return fx.Module(name, fx.Invoke(func(lc fx.Lifecycle) { lc.Append(fx.Hook{OnStart: j.Step(name)}) }))
	}
	startAndStop(t, joinRoutes(t, j, replica, hook("before"),
		fitfx.Provide[*routes.Schema](),
		fx.Module("schema", fx.Invoke(func(*routes.Schema) {})),
		hook("after")))
	assert.Equal(t, []string{"before", "migrate", "after"}, j.Steps())
}

func TestWhatCannotCrossIsAnError(t *testing.T) {
	type unknown struct{}
	fromRoute := fx.Annotate(func(routes.Route) routes.Host { return "" }, fx.ParamTags(`name:"status"`), fx.ResultTags(`name:"replica"`))
	for want, opts := range map[string][]fx.Option{
		`missing type: routes.Host[name="replica"]`:  {},
		"fitfx_test.unknown, which nothing provides": {replica, fitfx.Provide[unknown]()},
		"must be passed directly to fitfx.Join":      {replica, fx.Module("inner", fitfx.Provide[*routes.Schema]())},
		"cycle":                                      {fx.Provide(fromRoute), fitfx.ProvideNamed[routes.Route]("status")},
		"ambiguous":                                  {replica, fitfx.Provide[routes.Route]()},
	} {
		assert.ErrorContains(t, joinRoutes(t, &legacy.Journal{}, opts...).Start(t.Context()), want)
	}
}

func TestFxValidatesWhatFitTakesFromIt(t *testing.T) {
	validate := func(opts ...fx.Option) error {
		c, err := fitgen.New()
		require.NoError(t, err)
		return fx.ValidateApp(fitfx.Join(c, append(opts, plugins, fx.Supply(&legacy.Journal{}), fx.NopLogger,
			fitfx.Provide[*routes.Schema](), fx.Invoke(func(*routes.Schema) {}))...))
	}
	assert.NoError(t, validate(replica))
	assert.ErrorContains(t, validate(), `missing type: routes.Host[name="replica"]`)
}
