package model

// An Injector is a function that fitscan writes from an injector directive.
type Injector struct {
	Name string
	Pos  Position
	// Nodes is its graph: the parameters, what it builds in the order of the calls,
	// and last the injector itself, whose one link leads to its result.
	Nodes []*Node
	// Rivals holds the components that were passed over, and are not built. Links
	// number them as if they followed Nodes.
	Rivals []*Node
}

// A Function is the code of an injector.
type Function struct {
	Name string
	// Doc holds the lines of its comment, with their slashes.
	Doc      []string
	Params   []*Var
	Variadic bool
	// Results holds the types of the results, and Roles says what each is for.
	Results []Code
	Roles   []Result
	Tasks   []*Task
	// Value is what it returns, and Zero what it returns with an error.
	Value, Zero *Expr
	// Context is set if tasks run side by side. It is what they get as their
	// context, and is derived from Parent.
	Context *Var
	Parent  *Expr
	// Group is the name of the generated type that runs tasks side by side.
	Group string
}

// A Var is a parameter or a local variable.
type Var struct {
	// ID tells it from the other variables of its function.
	ID int
	// Names lists the names that would suit it, the best first.
	Names []string
	// Type is set where the variable has to be declared with it.
	Type Code
	// Read is set if anything uses its value.
	Read bool
}

// A Task is steps that follow each other. In a parallel injector, it starts once
// the tasks with the indexes in After are done.
type Task struct {
	Steps []*Step
	After []int
	// Concurrent is set if its steps take a context, and so may overlap with others.
	Concurrent bool
	// Resumes is set if it goes on with an instance that an earlier task has begun. It
	// runs even if another task has failed, so that the instance is destroyed.
	Resumes bool
	// Of is the variable that it works on, if any.
	Of *Var
}

// A Step evaluates one expression.
type Step struct {
	Value *Expr
	// Results has a role for each value of the expression.
	Results []Result
	// Out takes the Value, and Cleanup the Cleanup or Close. Either may be nil.
	Out, Cleanup *Var
	// Field, if not nil, is set to the expression. If Converts is set, Field is a new
	// variable, which is declared first with its own type.
	Field    *Expr
	Converts bool
	// Deferred makes Cleanup a function that evaluates the expression.
	Deferred bool
	// Harmless, if not nil, is an error of a deferred step that counts as none.
	Harmless *Expr
	// The step does nothing if Guard equals one of Unless.
	Guard  *Expr
	Unless []*Expr
}

// A Form is a kind of [Expr].
type Form string

// The forms of expressions.
const (
	Local     Form = "local"     // Var
	Global    Form = "global"    // Code, which names a package-level object or is a constant
	Selection Form = "selection" // Operand.Member
	Call      Form = "call"      // Operand[TypeArgs](Args)
	Literal   Form = "literal"   // Code{Args}
)

// An Expr is a Go expression.
type Expr struct {
	Form     Form
	Var      *Var
	Code     Code
	Operand  *Expr
	Member   string
	TypeArgs []Code
	Args     []Arg
	// Address puts & before it.
	Address bool
}

// An Arg is an argument of a call, or an element of a literal.
type Arg struct {
	// Key is a field's name or a quoted string, or empty.
	Key   string
	Value *Expr
	// Spread passes a slice as the variadic arguments.
	Spread bool
}

// An Accessor is an exported declaration through which an injector reaches
// something in another package that is unexported, or in an internal folder.
type Accessor struct {
	Name string
	// Subject says what it leads to, for its comment.
	Subject string
	// Alias makes it an alias of that type, and Forward a variable with that value.
	// Otherwise it is a function.
	Alias, Forward Code
	// TypeArgs instantiate Forward.
	TypeArgs   []Code
	TypeParams []TypeParam
	Params     []*Var
	Variadic   bool
	Results    []Code
	Body       *Step
}
