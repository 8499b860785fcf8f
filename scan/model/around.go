package model

// An Advised is an interface whose calls pass through aspects.
type Advised struct {
	// Interface is its name for people, such as "orders.Store".
	Interface string
	// Methods lists, by name, the methods that its package can implement.
	Methods []AdvisedMethod
	// Sealed is set if it also has unexported methods of another package, which
	// the proxy can only get by embedding.
	Sealed bool
}

// An AdvisedMethod is a method of an [Advised].
type AdvisedMethod struct {
	Name string
	// Params and Results are types. A variadic parameter has its slice type.
	Params, Results []Code
	Variadic        bool
	// Context is the index of the first parameter that is a context, or -1.
	Context int
	// Fails is set if the last result is an error.
	Fails bool
	// Advice lists its aspects, outermost first. It may be empty.
	Advice []Advice
}

// An Advice is one around directive.
type Advice struct {
	// Need is the aspect, as an index into the proxy's Needs.
	Need   int
	Params map[string]string
}
