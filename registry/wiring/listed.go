package wiring

// An injector chooses between the providers of a type by listing some of them. The
// listed ones, and its parameters, come before all others for a single need. A
// collection takes listed and unlisted components alike.

// listed returns the candidates for t among the listed components.
func (r *request[T, D]) listed(t T, isInterface bool) []*Node[T, D] {
	if !r.space.hasListed {
		return nil
	}
	narrowed := *r
	narrowed.listedOnly = true
	if found := narrowed.nearest(nil, t, isInterface, 0); len(found) > 0 {
		return found
	}
	return narrowed.nearest(nil, t, isInterface, Derived)
}
