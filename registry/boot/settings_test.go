package boot

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// A trial runs Main in a new folder, on components that print their settings.
type trial struct {
	components []gen.Component
	files      map[string]string
	env, args  string
	opts       []registry.Option
}

type outcome struct {
	code                  int
	built, stdout, stderr string // stderr includes the warnings
}

func value[T any](template string) gen.Setting {
	return gen.Setting{Name: "v", Type: (*T)(nil), Template: template}
}

func key(name string) gen.Setting { return gen.Setting{Name: name, Type: (*string)(nil), Key: name} }

func reader(name string, settings ...gen.Setting) gen.Component {
	c := gen.Component{Name: name, Type: (*int)(nil), Flags: gen.Named, More: &gen.More{Settings: settings}}
	if strings.Contains(name, "/") {
		c.Flags = 0
	}
	return c
}

func (tr trial) run(t *testing.T) outcome {
	t.Chdir(t.TempDir())
	for path, text := range tr.files {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	}
	for pair := range strings.FieldsSeq(tr.env) {
		name, text, _ := strings.Cut(pair, "=")
		t.Setenv(name, text)
	}
	var built, stdout, stderr bytes.Buffer
	components := append([]gen.Component(nil), tr.components...)
	for i := range components {
		more := *components[i].More
		more.Run = []gen.Func{func(*gen.Call) {}}
		components[i].More, components[i].New = &more, func(c *gen.Call) { c.Value, _ = fmt.Fprint(&built, c.Values) }
	}
	module := &gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Components: components}}}
	logger := slog.New(slog.NewTextHandler(&stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
	code, _ := program{name: "app", args: strings.Fields(tr.args), stdout: &stdout, stderr: &stderr}.
		run(module, append(tr.opts, registry.WithLogger(logger), registry.Sequential()))
	return outcome{code, built.String(), stdout.String(), stderr.String()}
}

func shop() []gen.Component {
	password := value[string]("${db.password:hunter2}")
	password.Flags = gen.Secret
	host := value[string]("${db.host:local}")
	host.Description = "where the data is"
	return []gen.Component{reader("app", host, value[bool]("${verbose:false}"), password)}
}

func TestFlagsTakeTheNextArgument(t *testing.T) {
	for args, want := range map[string]string{
		"--db.host a": "a false", "-db.host a": "a false", "-db.host=a": "a false", "--db.host -5": "-5 false",
		"--verbose file.txt": "local true", "--verbose false": "local false", "--verbose --db.host a": "a true",
		"--profile prod": "prod false", "-config b.toml": "b false", "-- --db.host a": "local false",
		"—profile prod": "prod false",
	} {
		got := trial{components: shop(), args: args, files: map[string]string{"application-prod.yaml": "db.host: prod", "b.toml": "db.host = 'b'"}}.run(t)
		assert.Equal(t, outcome{built: "[" + want + " hunter2]"}, got, args)
	}
}

func TestHelpListsTheKeysAndBuildsNothing(t *testing.T) {
	type pool struct {
		MaxSize int
		Hosts   map[string]struct{ Token string }
	}
	nested := value[*pool]("${pool}")
	nested.Nested = []gen.Nested{{Field: "MaxSize", Description: "at most", Flags: gen.Required}, {Field: "Hosts.Token", Flags: gen.Secret}}
	for _, args := range []string{"--help", "-h", "serve -help"} {
		got := trial{components: append(shop(), reader("pool", nested)), args: args, opts: []registry.Option{EnvPrefix("SHOP")},
			files: map[string]string{"application.yaml": "broken: ["}}.run(t)
		assert.Equal(t, outcome{stdout: fmt.Sprintf(usage, "app") + `
KEY                      TYPE               DEFAULT     VARIABLE                      DESCRIPTION
db.host                  string             local       SHOP_DB_HOST                  where the data is
db.password              string             (secret)    SHOP_DB_PASSWORD
pool.hosts               map[string]struct              SHOP_POOL_HOSTS
pool.hosts.<name>.token  string             (secret)    SHOP_POOL_HOSTS_<NAME>_TOKEN
pool.maxSize             int                (required)  SHOP_POOL_MAX_SIZE            at most
verbose                  bool               false       SHOP_VERBOSE
`}, got)
	}
	assert.Equal(t, outcome{built: "[db]"}, trial{components: []gen.Component{reader("app", value[string]("${h}"))}, args: "-h db"}.run(t))
}

func TestCheckPrintsTheValuesAndBuildsNothing(t *testing.T) {
	got := trial{components: shop(), args: "--check-config --db.password=sesame", files: map[string]string{"application.yaml": "db.host: a"}}.run(t)
	assert.Equal(t, outcome{stdout: `KEY          VALUE   ORIGIN
db.host      a       application.yaml:1
db.password  ******  argument --db.password
verbose      false   default
`}, got)

	got = trial{components: shop(), args: "--check-config --verbose=maybe"}.run(t)
	assert.Equal(t, 1, got.code)
	assert.Contains(t, got.stderr, `"maybe" is not a boolean`)
}

func TestWhatHasNoEffectIsAWarningAndUnderStrictAnError(t *testing.T) {
	for want, tr := range map[string]trial{
		"argument --db.hots: unknown key db.hots; did you mean db.host?": {args: "--db.hots=x"},
		"argument -zebra: unknown key zebra":                             {args: "-zebra"},
		"argument --db-host: unknown key db-host; did you mean db.host?": {args: "--db-host=x"},
		"no value follows":                                        {args: "--db.host"},
		"did you mean prod?":                                      {args: "--profile prdo", files: map[string]string{"application-prod.yaml": ""}},
		"did you mean staging?":                                   {args: "--profile stagin", files: map[string]string{"application.yaml": "on-profile: staging"}},
		"application.yaml:2: unknown key db.hsot":                 {files: map[string]string{"application.yaml": "db:\n  hsot: x"}},
		"application.env:1: unknown key db_hsot":                  {files: map[string]string{"application.env": "DB_HSOT=x"}},
		"variable SHOP_DB_HSOT: unknown key":                      {env: "SHOP_DB_HSOT=x", opts: []registry.Option{EnvPrefix("SHOP")}},
		".env: the file is not read":                              {files: map[string]string{".env": "FIT_UNSET=x"}},
		"config.yaml: the file is not read":                       {files: map[string]string{"config.yaml": "db.host: a", "app.json": `{"name": "another"}`}},
		"application.ini: the file is not read":                   {files: map[string]string{"application.ini": ""}},
		"file is called application-prod.yaml":                    {files: map[string]string{"application.prod.yaml": ""}},
		"spring.profiles.active has no effect":                    {files: map[string]string{"application.yaml": "spring.profiles.active: a"}},
		"the default of ${FIT_UNSET} is negative":                 {files: map[string]string{"application.yaml": "db.host: h:${FIT_UNSET:-80}"}},
		"unknown key confg; did you mean config?":                 {args: "--confg a.yaml"},
		"profiles.active; did you mean profile?":                  {args: "--spring.profiles.active=a"},
		"app is a component's block, so this value has no effect": {files: map[string]string{"application.yaml": "app:\n- active: false"}},
		"did you mean on-profile?":                                {files: map[string]string{"application.yaml": "a: 1\n---\non-profiles: prod"}},
		"spring.profiles.group has no effect":                     {files: map[string]string{"application.yaml": "spring.profiles.group.a: [b]"}},
		"--profile: it is given more than once":                   {args: "--profile a --profile b", files: map[string]string{"application-b.yaml": ""}},
		".env.local: the file is not read":                        {files: map[string]string{".env.local": "FIT_UNSET=x"}},
		"rename it application-a.env":                             {args: "--profile a", files: map[string]string{".env.a": "FIT_UNSET=x", ".env.b": "FIT_UNSET=x", "application-a.yaml": ""}},
		"variable DB_HOST_FILE: it has no effect,":                {env: "DB_HOST=a DB_HOST_FILE=b"},
	} {
		t.Run(want, func(t *testing.T) {
			tr.components = shop()
			got := tr.run(t)
			assert.Zero(t, got.code)
			assert.Equal(t, 1, strings.Count(got.stderr, "\n"), got.stderr)
			assert.Contains(t, got.stderr, want)

			tr.opts = append(tr.opts, Strict())
			got = tr.run(t)
			assert.Equal(t, 1, got.code)
			assert.Empty(t, got.built)
			assert.Contains(t, got.stderr, want)
		})
	}
}

func TestAVariableThatIsOneSlipFromAKeyIsOnlyAWarning(t *testing.T) {
	components := []gen.Component{reader("db", key("dsn"), key("user")), reader("app", value[string]("${db.host:}"), value[string]("${paths:}"))}
	got := trial{components: components, opts: []registry.Option{Strict()}, env: "DB_DNS=a DB_HSOT=b DB_PORT=1 DB_USER=c PATHZ=d"}.run(t)
	assert.Zero(t, got.code)
	assert.Equal(t, 2, strings.Count(got.stderr, "\n"), got.stderr)
	assert.Regexp(t, `variable DB_DNS: .*did you mean db.dsn`, got.stderr)
	assert.Regexp(t, `variable DB_HSOT: .*did you mean db.host`, got.stderr)
}

func TestStrictAcceptsWhatHasAnEffect(t *testing.T) {
	off := reader("mail", key("from"), value[string]("${smtp.host}"))
	off.More.When = []gen.When{{Key: "profile", Value: "eu", Not: true}}
	got := trial{
		components: append(shop(), off), opts: []registry.Option{Strict(), EnvPrefix("SHOP")},
		args: "--profile=eu --mail.from=a --smtp.host=b --region=r --zone z --config=.env",
		env:  "DB_HOST=ignored SHOP_PORT=tcp://127.0.0.1:80 SHOP_SERVICE_HOST=h SHOP_SERVICE_PORT=80 SHOP_PORT_80_TCP_PORT=80 SHOP_DB_PASSWORD_FILE=pw",
		files: map[string]string{
			"application.yaml": "db.host: ${region}\nother: {tool: 1}\ndb.port: 1", "application.tdsl": "z = prop('zone')",
			"application.go": "", ".env": "SHOP_VERBOSE=1", "pw": "sesame\r\n",
		},
	}.run(t)
	assert.Equal(t, outcome{built: "[r true sesame]"}, got)
}

func TestFileVariables(t *testing.T) {
	type log struct{ Level, File string }
	components := []gen.Component{reader("app", value[int]("${pin:0}"), value[log]("${log}"), value[string]("${cert:}"), value[string]("${certFile:}"))}
	files := map[string]string{"pin": "1234\n", "bad": "hunter2"}
	got := trial{components: components, files: files, env: "PIN_FILE=pin LOG_FILE=out CERT_FILE=pem OTHER_FILE=gone"}.run(t)
	assert.Equal(t, outcome{built: "[1234 { out}  pem]"}, got)

	assert.Contains(t, trial{components: components, files: files, args: "--check-config"}.run(t).stdout, "pin       ******  variable PIN_FILE")
	assert.Contains(t, trial{components: components, files: files, env: "PIN_FILE=bad"}.run(t).stderr, "the secret value is not a valid int")
	assert.Contains(t, trial{components: components, env: "PIN_FILE=gone"}.run(t).stderr, "variable PIN_FILE: pin (for app): cannot read gone")
}

func TestFileVariablesReachEveryReader(t *testing.T) {
	for name, tr := range map[string]trial{
		"by its full name":          {env: "SHOP_PW_FILE=pw", opts: []registry.Option{EnvPrefix("SHOP")}, files: map[string]string{"application.yaml": "m.k: ${SHOP_PW:none}"}},
		"without braces":            {env: "FIT_PW_FILE=pw", files: map[string]string{"application.env": "M_K=$FIT_PW"}},
		"an entry of a map":         {env: "M_K_FILE=pw", files: map[string]string{"application.yaml": "m.k: dev"}},
		"beside an empty variable":  {env: "FIT_PW= FIT_PW_FILE=pw", files: map[string]string{"application.yaml": "m.k: ${FIT_PW}"}},
		"a path with a placeholder": {files: map[string]string{"application.env": "AT=.\nFIT_PW_FILE=${AT}/pw\nM_K=${FIT_PW}"}},
	} {
		t.Run(name, func(t *testing.T) {
			tr.components, tr.files["pw"] = []gen.Component{reader("app", value[map[string]string]("${m}"))}, "sesame\n"
			assert.Equal(t, outcome{built: "[map[k:sesame]]"}, tr.run(t))
		})
	}
}

func TestFlagsThatLoseAValue(t *testing.T) {
	components := append(shop(), reader("lists", value[[]string]("${l:}"), value[map[string]string]("${m:}")))
	for args, want := range map[string]string{
		"--l a --l b": "more than once", "--m a=1 --m b=2": "more than once", "--l": "no value follows", "--db.password -sesame": "no value follows",
	} {
		got := trial{components: components, args: args}.run(t)
		assert.Contains(t, got.stderr, want, args)
		assert.NotContains(t, got.stderr, "sesame")
	}
	assert.Empty(t, trial{components: components, args: "--db.host a --db.host b --l a --l a"}.run(t).stderr)
}

func TestAFlagThatTheProgramDeclaresNeedNotBeAKey(t *testing.T) {
	got := trial{components: shop(), args: "--test.run x -test.count 1", opts: []registry.Option{Strict()}}.run(t)
	assert.Equal(t, outcome{built: "[local false hunter2]"}, got)
}

func TestBlocksReachTheirOwnComponent(t *testing.T) {
	shards := []gen.Component{reader("shard1_1", key("dsn")), reader("shard11", key("dsn"))}
	repos := []gen.Component{reader("app/user/repo.Repo", key("dsn")), reader("app/order/repo.Repo")}
	for _, c := range []struct {
		components         []gen.Component
		yaml, built, fault string
	}{
		{shards, "", "[][]", ""},
		{shards, "shard1_1: {dsn: a}", "", "application.yaml:1: shard11.dsn would configure both shard1_1 and shard11"},
		{shards[:1], "shard11: {dsn: a}", "[a]", ""},
		{shards[:1], "shard11: {dsn: a}\nshard1_1: {dsn: b}", "", "duplicate key shard1_1"},
		{repos, "repo.Repo: {dsn: a}", "", "call the block app/user/repo.Repo or app/order/repo.Repo"},
		{repos, "app/user/repo.Repo: {dsn: a}", "[a][]", ""},
		{[]gen.Component{reader("disk", value[string]("${storage.class}"))}, "storage: {class: fast, size: 1}", "[fast]", ""},
		{[]gen.Component{reader("disk", value[string]("x${storage.class}"))}, "storage: {class: disk}", "[xdisk]", ""},
		{[]gen.Component{reader("disk", value[string]("${kind}"))}, "kind: ${storage.class}\nstorage: {class: fast}", "[fast]", ""},
		{[]gen.Component{reader("disk", value[bool]("${disk.active}"))}, "disk: {active: false}", "[false]", ""},
		{[]gen.Component{reader("a"), reader("b", value[string]("${a.active} ${a.class}"))}, "a: {active: blue, class: first}", "[][blue first]", ""},
	} {
		got := trial{components: c.components, files: map[string]string{"application.yaml": c.yaml}}.run(t)
		assert.Equal(t, c.built, got.built, c.yaml)
		assert.Equal(t, c.fault == "", got.stderr == "", got.stderr)
		assert.Contains(t, got.stderr, c.fault)
	}
}

func TestAdviceOnAKeyThatMissesItsBlock(t *testing.T) {
	every := key("every")
	every.Flags = gen.Required
	got := trial{components: []gen.Component{reader("jobs.Worker", every)}, files: map[string]string{"application.yaml": "worker:\n  every: 5s"}}.run(t)
	assert.Contains(t, got.stderr, "unknown key worker.every; did you mean jobs.Worker.every?")
	assert.Contains(t, got.stderr, "set it in application.yaml or a file that --config names, with --jobs.Worker.every=")
}
