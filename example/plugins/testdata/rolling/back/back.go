//fit:module . ../api
package back

import (
	"context"

	"rolling/api"
)

//fit:component
type Store struct {
	journal api.Journal //fit:inject
}

func (s *Store) Fill(ctx context.Context, order api.Order) (api.Order, error) {
	order.Trail = append(order.Trail, "back"+api.Version())
	recorded, err := s.journal.Record(ctx, order)
	order.Item, order.Trail = recorded.Item, recorded.Trail
	return order, err
}

func (*Store) Ping(context.Context) error { return nil }
