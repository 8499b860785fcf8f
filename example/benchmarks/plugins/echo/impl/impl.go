// Package impl is the plugin.
//
//fit:module . ..
package impl

import (
	"context"

	"github.com/fitscan/fit/example/benchmarks/plugins/echo"
)

// Echo implements [echo.Service].
//
//fit:component
type Echo struct{}

func (*Echo) Text(_ context.Context, text string) (string, error)       { return text, nil }
func (*Echo) Bytes(_ context.Context, data []byte) ([]byte, error)      { return data, nil }
func (*Echo) File(_ context.Context, file echo.File) (echo.File, error) { return file, nil }
func (*Echo) Usage(context.Context) (echo.Usage, error)                 { return echo.Used() }
