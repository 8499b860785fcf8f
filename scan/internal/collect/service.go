package collect

import (
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// hookMethods are those that the container would call on a proxy that had them.
var hookMethods = []string{"PostConstruct", "PreDestroy", "OnInitialized", "OnStarted", "OnStopping"}

// proxySettings describes the keys that package stub gives every proxy.
var proxySettings = []struct{ key, description string }{
	{"use", "The implementer to call: its name or alias, or the name of its plugin."},
	{"url", "The address of a server to call, in place of any plugin."},
	{"token", "The token that the server at url asks for."},
	{"ca", "A PEM file of the authorities to trust, in place of the system's."},
	{"cert", "A PEM file with the certificate to show to the server."},
	{"key", "A PEM file with the key of cert."},
	{"proxy", `The URL of a proxy on the way to url, or "environment" for HTTPS_PROXY and its kin.`},
	{"idleTimeout", "How long an unused connection to url is kept. The default is 90s."},
}

// service adds the service obj and its proxy to p.
func (c *Collector) service(p *Package, d *marks.Decl, obj *types.TypeName, iface *types.Interface) {
	before := c.Report.Len()
	b := &builder{Collector: c, subject: subject{decl: d, obj: obj, kind: model.Proxy}, site: c.Env.Site(obj.Pkg().Path())}
	b.c = &Component{subject: b.subject, typ: obj.Type(), Component: &model.Component{
		Name: typeset.Qualify(obj), Package: obj.Pkg().Path(), Kind: model.Proxy, Doc: d.Doc(),
		Pos: c.Report.Position(obj.Pos()), Origin: c.Env.Origin(obj), Flags: wiring.Proxy | wiring.Export | wiring.NoClose,
	}}
	b.touch(obj)
	b.c.Type = b.spell(obj.Type(), obj, obj.Pos())
	b.checkType()
	s := &model.Service{Name: b.c.Name, Type: b.c.Type, Pos: b.c.Pos, Constraint: c.Env.Constraint(obj), Errors: b.declaredErrors()}
	if iface.NumMethods() == 0 {
		c.Report.Errorf(obj.Pos(), "service %s has no methods, so every component would implement it", obj.Name()).Hint("add a method")
	}
	for m := range iface.Methods() {
		s.Methods, b.c.Methods = append(s.Methods, b.serviceMethod(m)), append(b.c.Methods, m.Name())
	}
	for _, setting := range proxySettings {
		b.c.Settings = append(b.c.Settings, model.Setting{
			Name: setting.key, Pos: b.c.Pos, Type: c.Types.Add(types.Typ[types.String]), Shape: &model.Shape{Kind: "string"},
			Template: "${" + b.c.Name + "." + setting.key + ":}", Description: setting.description, Secret: setting.key == "token" || setting.key == "proxy",
		})
	}
	b.c.Service, b.c.Broken = s, d.Damaged || c.Report.FailedSince(before)
	p.Services, p.Components = append(p.Services, s), append(p.Components, b.c)
}

// serviceMethod describes m, and reports what keeps it from crossing a process.
func (b *builder) serviceMethod(m *types.Func) model.Method {
	sig, pos := m.Signature(), m.Pos()
	if m.Pkg() != b.obj.Pkg() { // embedded from elsewhere
		pos = b.obj.Pos()
	}
	method := model.Method{Name: m.Name(), Variadic: sig.Variadic()}
	params, results := slices.Collect(sig.Params().Variables()), slices.Collect(sig.Results().Variables())
	for _, v := range params {
		method.Params = append(method.Params, b.spell(v.Type(), m, pos))
	}
	for _, v := range results {
		method.Results = append(method.Results, b.spell(v.Type(), m, pos))
	}
	what := m.Name() + " of service " + b.obj.Name()
	switch {
	case typeset.Invalid(typeset.Key(sig)): // reported by spell
	case !m.Exported():
		b.Report.Errorf(pos, "%s is unexported, so no plugin could implement it", what).Hint("export it")
	case slices.Contains(hookMethods, m.Name()):
		b.Report.Errorf(pos, "%s has the name of a lifecycle hook, which the container would call on the proxy", what).Hint("rename it")
	case len(params) == 0 || !typeset.IsContext(params[0].Type()) || len(results) == 0 || !isError(results[len(results)-1].Type()):
		b.Report.Errorf(pos, "%s must take a context.Context first and return an error last", what).
			Hint("a call to another process can time out or fail: write %s(ctx context.Context, …) (…, error)", m.Name())
	default:
		for _, v := range slices.Concat(params[1:], results[:len(results)-1]) {
			if why := b.barrier(v.Type()); why != "" {
				b.Report.Errorf(pos, "%s has the type %s, which cannot cross a process: %s", what, typeset.Text(v.Type()), why).
					Hint(`values travel as JSON: use plain data, tag a field json:"-" to leave it out, or add MarshalJSON and UnmarshalJSON`)
			}
		}
	}
	return method
}

// declaredErrors names the errors of the service's package that every build of the
// service has. An unexported one counts if its name says that it is one.
func (b *builder) declaredErrors() (names []string) {
	errorType := types.Universe.Lookup("error").Type().Underlying().(*types.Interface)
	for _, v := range b.Env.Values(b.obj.Pkg()) {
		x := b.Env.Constraint(v)
		if (v.Exported() || strings.HasPrefix(v.Name(), "err")) && (x == "" || slices.Contains(b.c.Constraints, x)) &&
			!typeset.Invalid(typeset.Key(v.Type())) && types.Implements(v.Type(), errorType) {
			names = append(names, v.Name())
		}
	}
	return names
}

func (*alone) Values(*types.Package) []types.Object { return nil } // only generated code needs them
