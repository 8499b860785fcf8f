package wiring

import "slices"

// A fake takes the place of a component in a test. Requests are still decided as
// they are in production, among the real components. Only then does the fake step
// in, for each request that the real one has won and that the fake can meet.

// Substitute puts fake in the place of real. Call it from [Placer.Admit], which
// need not admit real; the graph adds the fake by itself. valueType is the type
// of the fake's value, which may have more methods than fake.Type.
func Substitute[T comparable, D Declaration](real, fake *Node[T, D], valueType T) {
	fake.ties = &ties[T, D]{real: real, valueType: valueType}
	real.ties = &ties[T, D]{fakes: append(real.fakes(), fake)}
}

func (n *Node[T, D]) fakes() []*Node[T, D] {
	if n.ties == nil {
		return nil
	}
	return n.ties.fakes
}

// Real returns the component that the fake n stands for, or n if it is no fake.
func (n *Node[T, D]) Real() *Node[T, D] {
	if n.ties != nil && n.ties.real != nil {
		return n.ties.real
	}
	return n
}

// Replaced reports whether a fake has taken the place of n.
func (n *Node[T, D]) Replaced() bool { return len(n.fakes()) > 0 }

// candidate returns the node that competes for requests on n's behalf: the real
// component if n is the fake of an active one, and otherwise n.
func (n *Node[T, D]) candidate() *Node[T, D] {
	if real := n.Real(); real.Space != nil {
		return real
	}
	return n
}

// candidatesOf returns the candidate of each of the nodes, and each only once.
func candidatesOf[T comparable, D Declaration](nodes []*Node[T, D]) []*Node[T, D] {
	var found []*Node[T, D]
	for _, n := range nodes {
		if n.candidate() == n || !slices.Contains(nodes, n.candidate()) {
			found = append(found, n.candidate())
		}
	}
	return found
}

// declaredType is n's type. For a fake it is that of the real component, so that
// a fake that is given as an interface does not beat the other implementers.
func (n *Node[T, D]) declaredType() T { return n.Real().Type }

// standIn returns the node that serves a request for t which n has won: the fake
// that was given for t, else the last that can meet t, else n itself.
func (n *Node[T, D]) standIn(t T) *Node[T, D] {
	fakes := n.fakes()
	if i := slices.IndexFunc(fakes, func(f *Node[T, D]) bool { return f.Type == t }); i >= 0 {
		return fakes[i]
	}
	for _, fake := range slices.Backward(fakes) {
		if fake.meets(t) {
			return fake
		}
	}
	return n
}

// meets reports whether n's value can be given to a request for t. The zero t,
// of a depends directive, takes any value.
func (n *Node[T, D]) meets(t T) bool {
	var zero T
	types := n.Space.Types
	return t == zero || types.Fits(n.Type, t) || n.ties != nil && n.ties.real != nil && types.Fits(n.ties.valueType, t)
}

// publicName is the name under which n hides the components of outer containers.
// A replaced component has given its name to its fake.
func (n *Node[T, D]) publicName() string {
	if n.Replaced() {
		return n.fakes()[0].Name
	}
	return n.Name
}

// addFakes adds the fakes of n to s. The first has n's names there.
func (p *placement[T, D]) addFakes(s *Space[T, D], n *Node[T, D]) {
	for i, fake := range n.fakes() {
		if p.graph.number(fake); i == 0 {
			s.add(fake)
		} else {
			s.addAuxiliary(fake)
		}
	}
}
