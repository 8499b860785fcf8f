// Package registry is the container that runs the tables which fitscan
// generates. A program gets one from its generated package:
//
//	c, err := fitgen.New(registry.Supply(clock))
//	err = c.Start(ctx)
//	store, err := registry.Get[*store.Store](c)
//	err = c.Stop(ctx)
//
// Everything here is safe for use from any number of goroutines. The package
// links only the standard library and keeps no global state.
package registry
