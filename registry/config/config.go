// Package config gives the sources that a container reads its settings from.
//
// Pass them to registry.WithConfig. A later source wins over an earlier one:
// maps merge, while scalars and lists replace. Keys ignore case, - and _.
// Every source is read when the container is made, and again at each reload.
package config

import "github.com/fitscan/fit/registry/internal/conf"

// A Source is a place that settings come from.
type Source = conf.Source

// A sourceFunc is a source of a single layer, which may be nil.
type sourceFunc func(*conf.Loader) (*conf.Node, error)

func (read sourceFunc) Layers(l *conf.Loader) ([]conf.Layer, error) {
	root, err := read(l)
	if err != nil {
		return nil, err
	}
	return []conf.Layer{{Root: root}}, nil
}

// A layersFunc is a source of any number of layers.
type layersFunc func(*conf.Loader) ([]conf.Layer, error)

func (read layersFunc) Layers(l *conf.Loader) ([]conf.Layer, error) { return read(l) }
