package config_test

import (
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

// show prints a key as a container made with registry.WithConfig(sources...) reads it.
func show(key string, sources ...config.Source) {
	tree, err := conf.Load(sources)
	if err != nil {
		fmt.Println(err)
		return
	}
	value, origin, _, err := tree.Text(key)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(value, "from", filepath.ToSlash(origin))
}

func ExampleFile() {
	show("http.readTimeout", config.File("testdata/application.yaml"))
	// Output: 5s from testdata/application.yaml:3
}

//go:embed testdata/application.yaml
var defaults embed.FS

func ExampleFS() {
	show("http.port", config.FS(defaults, "testdata/application.yaml"))
	// Output: 8080 from testdata/application.yaml:2
}

func ExampleMap() {
	show("http.read-timeout", config.Map(map[string]any{"http.readTimeout": 90 * time.Second}))
	// Output: 1m30s from config.Map
}

func ExampleEnv() {
	os.Setenv("SHOP_HTTP_READ_TIMEOUT", "2s")
	defer os.Unsetenv("SHOP_HTTP_READ_TIMEOUT")

	show("http.readTimeout", config.File("testdata/application.yaml"), config.Env("SHOP"))
	// Output: 2s from variable SHOP_HTTP_READ_TIMEOUT
}

func ExampleArgs() {
	show("url", config.Args([]string{"serve", "--host=example.com", "--url=http://${host}:${port:80}"}))
	// Output: http://example.com:80 from argument --url
}

func ExampleStandard() {
	show("http.port", config.Standard("testdata", []string{"--profile=prod"}))
	// Output: 80 from testdata/application-prod.properties:1
}
