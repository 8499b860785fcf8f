package process

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

func TestAPluginBindsWhatItsHostWould(t *testing.T) {
	type server struct{ Host string }
	type settings struct {
		MyList  []string
		Labels  map[string]string
		Servers []server
	}
	t.Setenv("APP_P_LABELS_EU_WEST", "new")
	t.Setenv("APP_P_SERVERS_1_HOST", "b")
	host, err := conf.Load([]conf.Source{
		config.Map(map[string]any{"p": map[string]any{
			"my-list": []string{"a", "b"}, "servers": []server{{"a"}},
			"labels": map[string]string{"NO_PROXY": "1", "no_proxy": "2", "eu-west": "old"},
		}}),
		config.Map(map[string]any{"p.myList": []string{"c"}}), config.Env("APP"),
	})
	require.NoError(t, err)
	sent, err := ConfigFor(host, "p")
	require.NoError(t, err)
	guest, err := conf.Load([]conf.Source{&sent})
	require.NoError(t, err)

	for _, tree := range []*conf.Tree{host, guest} {
		var got settings
		bound, errs := tree.Bind(conf.Spec{Path: []string{"p"}, Type: reflect.TypeOf(got)})
		require.Empty(t, errs)
		bound.Apply(reflect.ValueOf(&got).Elem())
		assert.Equal(t, settings{[]string{"c"}, map[string]string{"NO_PROXY": "1", "no_proxy": "2", "eu-west": "new"}, []server{{"a"}, {"b"}}}, got)
	}
}
