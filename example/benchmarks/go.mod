module github.com/fitscan/fit/example/benchmarks

go 1.26.0

replace github.com/fitscan/fit => ../..

require (
	github.com/google/wire v0.7.0
	github.com/samber/do/v2 v2.0.0
	github.com/stretchr/testify v1.11.1
	go.uber.org/dig v1.19.0
	go.uber.org/fx v1.24.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/fitscan/fit v0.0.0 // indirect
	github.com/google/subcommands v1.2.0 // indirect
	github.com/inconshreveable/mousetrap v1.0.1 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	github.com/samber/go-type-to-string v1.8.0 // indirect
	github.com/spf13/cobra v1.6.1 // indirect
	github.com/spf13/pflag v1.0.5 // indirect
	go.uber.org/multierr v1.10.0 // indirect
	go.uber.org/zap v1.26.0 // indirect
	golang.org/x/mod v0.33.0 // indirect
	golang.org/x/sync v0.19.0 // indirect
	golang.org/x/sys v0.41.0 // indirect
	golang.org/x/tools v0.42.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

tool (
	github.com/fitscan/fit/cmd/fitscan
	github.com/google/wire/cmd/wire
)
