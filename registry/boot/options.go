package boot

import (
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/setup"
)

// EnvPrefix makes Main read only the variables that start with prefix and an
// underscore: with "SHOP", SHOP_DB_HOST sets db.host, and DB_HOST sets nothing.
// One that has the prefix but matches no key earns a warning.
func EnvPrefix(prefix string) registry.Option {
	return func(o *setup.Options) { o.ForContainer().EnvPrefix = prefix }
}

// Strict turns the warnings about flags, keys, profiles and unread files into
// errors, which fail the start or refuse a reload.
func Strict() registry.Option {
	return func(o *setup.Options) { o.ForContainer().Strict = true }
}
