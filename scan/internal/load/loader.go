// Package load finds, parses and type-checks as little Go as a scan needs. It
// knows nothing of what directives mean.
//
// A scan goes like this:
//
//	cfg := load.Config{Dir: cwd, Disk: load.NewDisk(overlay)}
//	groups, err := load.Discover(cfg, args) // per module: where "fit:" occurs
//	l := load.New(cfg.In(groups[0].Module.Dir))
//	pkgs, err := l.List(rootDir, "./...")   // reads files, parses nothing
//	l.Parse(pkgs)                           // optional: parse in parallel
//	// ... read directives from File.Syntax() of the files that are Marked ...
//	prog, err := l.Check([]load.Root{{Package: pkgs[0], Name: "NewStore", Depth: load.Deep}})
//	obj := prog.Types(pkgs[0]).Scope().Lookup("NewStore")
//
// Function bodies are blanked before parsing, files that fitscan generated are
// never parsed, and only the declarations that the roots reach are checked.
// go/packages says which packages there are, and which files each has in the
// user's build. Its answers are kept from run to run; see Disk.Remember.
package load

import (
	"cmp"
	"context"
	"go/token"
)

// Config says which module to load from, and for which build.
type Config struct {
	// Context cancels the go commands that the loader runs. It may be nil.
	Context context.Context
	// Dir is an absolute directory in the main module.
	Dir string
	// Tags are build tags. As with go build, they replace those in GOFLAGS.
	Tags []string
	// Env holds KEY=value pairs that are added to the environment.
	Env []string
	// Overlay replaces or adds files, by absolute path. It is used only if
	// Disk is nil; otherwise give it to NewDisk.
	Overlay map[string][]byte
	// Disk is shared by the loaders of one run, so that they parse each file
	// once, use one FileSet and report their inputs together. It may be nil.
	Disk *Disk
	// Full makes Check ignore depths and check every declaration of the roots'
	// packages and of all their dependencies, from unstripped source. It is
	// slow, and is the reference that tests compare the lazy mode with.
	Full bool
	// Constructors makes Check add the function New<T> of T's package as a
	// Deep root for every type T that is Deep or Full, recursively.
	Constructors bool

	from string // the Dir that In has replaced
}

// In returns the configuration for the module that holds dir.
func (c Config) In(dir string) Config {
	c.from, c.Dir = cmp.Or(c.from, c.Dir), dir
	return c
}

// workDir is where the go command runs. Paths in GOFLAGS are relative to the
// folder that the user is in, so that is preferred if it is in the same module.
func (c Config) workDir() string {
	if c.from != "" && c.Disk.ModuleDir(c.from) == c.Dir {
		return c.from
	}
	return c.Dir
}

func (c Config) withDefaults() Config {
	if c.Context == nil {
		c.Context = context.Background()
	}
	if c.Disk == nil {
		c.Disk = NewDisk(c.Overlay)
	}
	return c
}

// A Loader loads the packages of one module or workspace under one build
// configuration. It is not safe for concurrent use.
type Loader struct {
	cfg       Config
	disk      *Disk
	world     *world // set by start
	build     build
	isVariant bool // its build is not the one that go/packages was asked about
	startErr  error
	packages  map[string]*Package // by import path
	variants  map[string]*Loader
}

// New returns a loader. It does no work; errors come from the first use.
func New(cfg Config) *Loader {
	cfg = cfg.withDefaults()
	return &Loader{cfg: cfg, disk: cfg.Disk, packages: map[string]*Package{}, variants: map[string]*Loader{}}
}

// Config returns what l was made with.
func (l *Loader) Config() Config { return l.cfg }

// Fset holds the positions of all syntax and types. Offsets, lines and columns
// are those of the files on disk, not counting a byte order mark.
func (l *Loader) Fset() *token.FileSet { return l.disk.fset }

// SetConstructors changes Config.Constructors for later calls of Check.
func (l *Loader) SetConstructors(on bool) { l.cfg.Constructors = on }

// Parse parses the Marked files of the packages, in parallel. It only saves
// time: File.Syntax parses on demand.
func (l *Loader) Parse(pkgs []*Package) {
	defer l.disk.Time("parse")()
	var files []*File
	for _, p := range pkgs {
		for _, f := range p.AllFiles() {
			if f.Marked {
				files = append(files, f)
			}
		}
	}
	parseAll(files)
}

// start asks the go command about the environment, once.
func (l *Loader) start() error {
	if l.world == nil && l.startErr == nil {
		if l.world, l.startErr = worldOf(l.cfg); l.startErr == nil {
			l.build = l.world.build
		}
	}
	return l.startErr
}
