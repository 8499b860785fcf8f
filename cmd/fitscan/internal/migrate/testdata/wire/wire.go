// Package wire stands in for google/wire. It has only the signatures.
package wire

type (
	ProviderSet    struct{}
	Binding        struct{}
	ProvidedValue  struct{}
	StructProvider struct{}
	StructFields   struct{}
)

func NewSet(...any) (_ ProviderSet)             { return }
func Build(...any) (_ string)                   { return }
func Bind(_, _ any) (_ Binding)                 { return }
func Value(any) (_ ProvidedValue)               { return }
func InterfaceValue(_, _ any) (_ ProvidedValue) { return }
func Struct(any, ...string) (_ StructProvider)  { return }
func FieldsOf(any, ...string) (_ StructFields)  { return }
