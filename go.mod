module github.com/fitscan/fit

go 1.24.0

require (
	github.com/BurntSushi/toml v1.5.0
	github.com/rogpeppe/go-internal v1.14.1
	github.com/spf13/cobra v1.6.1
	github.com/stretchr/testify v1.8.0
	go.uber.org/goleak v1.2.1
	go.yaml.in/yaml/v4 v4.0.0
	golang.org/x/mod v0.33.0
	golang.org/x/tools v0.42.0
	pgregory.net/rapid v1.1.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/inconshreveable/mousetrap v1.0.1 // indirect
	github.com/kr/text v0.2.0 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	github.com/spf13/pflag v1.0.5 // indirect
	golang.org/x/sync v0.19.0 // indirect
	golang.org/x/sys v0.41.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)
