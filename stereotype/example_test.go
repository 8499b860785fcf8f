package stereotype_test

import (
	"fmt"

	"github.com/fitscan/fit/stereotype"
)

func ExampleMetadata_Has() {
	m := stereotype.Metadata{Stereotype: stereotype.Scoped, Annotations: []string{"scoped", "order 3"}}
	fmt.Println(m.Stereotype, m.Has("order"), m.Has("ord"))
	// Output: scoped true false
}
