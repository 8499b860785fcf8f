//fit:module . ../api
package front

import (
	"context"
	"errors" // added
	"fmt"
	"strings"

	"github.com/fitscan/fit/registry/plugin" // added
	"rolling/api"
)

//fit:component
type Desk struct {
	back api.Back //fit:inject
}

func (d *Desk) Place(ctx context.Context, item string) (string, error) {
	order := api.Order{Item: item, Trail: []string{"front" + api.Version()}}
	order.Note = "noted" // added
	order, err := d.back.Fill(ctx, order)
	if err == nil && order.Item != item {
		err = fmt.Errorf("the item has changed to %q", order.Item)
	}
	ping := d.back.Ping(ctx)                                 // added
	if ping != nil && !errors.Is(ping, plugin.ErrMismatch) { // added
		return "", ping // added
	} // added
	order.Trail = append(order.Trail, fmt.Sprint("ping=", ping == nil), order.Note) // added
	return strings.TrimSpace(strings.Join(order.Trail, " ")), err
}
