// Plugins greets each name on its standard input, through a service that is
// compiled in, in a child process, or behind a URL:
//
//	go build -o bin/ ./cmd/english
//	go run . --plugins.builtin
//	go run . --plugins.exec=bin/english
//	go run . --plugins.watch=bin
//
//	SERVE_TOKEN=sesame bin/english --serve.listen=127.0.0.1:7070 &
//	API_GREETER_TOKEN=sesame go run . --api.greeter.url=http://127.0.0.1:7070
//
//go:generate go tool fitscan
//fit:scan ./api ./clock ./lobby
package main

import "github.com/fitscan/fit/example/plugins/fitgen"

func main() { fitgen.Main() }
