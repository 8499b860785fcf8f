module github.com/fitscan/fit/example/plugins

go 1.26.0

require (
	github.com/fitscan/fit v0.0.0
	github.com/stretchr/testify v1.12.1
)

replace github.com/fitscan/fit => ../..

tool github.com/fitscan/fit/cmd/fitscan

require (
	github.com/inconshreveable/mousetrap v1.1.0 // indirect
	github.com/spf13/cobra v1.10.2 // indirect
	github.com/spf13/pflag v1.0.9 // indirect
	go.yaml.in/yaml/v3 v3.0.6 // indirect
	golang.org/x/mod v0.43.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)
