package wiring

import "slices"

// behindProxies drops the candidates that a proxy among them stands for.
func (r *request[T, D]) behindProxies(candidates []*Node[T, D]) []*Node[T, D] {
	proxies := only(candidates, func(n *Node[T, D]) bool { return n.Flags&Proxy != 0 })
	if len(proxies) == 0 {
		return candidates
	}
	return only(candidates, func(n *Node[T, D]) bool {
		return n.Flags&Proxy != 0 || !slices.ContainsFunc(proxies, func(p *Node[T, D]) bool { return r.space.Types.Fits(n.Type, p.Type) })
	})
}
