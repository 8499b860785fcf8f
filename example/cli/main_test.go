package main

import (
	"fmt"
	"os"
	"strings"
)

func run(line string) {
	root, err := newRoot()
	if err == nil {
		root.SetArgs(strings.Fields(line))
		root.SetOut(os.Stdout)
		err = root.Execute()
	}
	if err != nil {
		_, cause, _ := strings.Cut(err.Error(), "be configured: ")
		fmt.Println("failed:", cause)
	}
}

// The server's required port is no concern of a migration.
func Example_migrate() {
	run("migrate --db.url file:a.db --migrate.dryRun")
	// Output: migrating file:a.db within 5s dry: true
}

func Example_serve() {
	run("serve --db.url file:a.db --http.port 80")
	run("serve --db.url file:a.db --http.port 0")
	// Output:
	// configured [port] beside file:a.db
	// serving file:a.db on :80
	// failed: port: 0 is no port
}

// An alias works, and so does the name of a field whose key comes from a mapstructure tag.
func Example_formerKeys() {
	for name, value := range map[string]string{"DB_DSN": "file:old.db", "DB_TIMEOUT": "1d"} {
		os.Setenv(name, value)
		defer os.Unsetenv(name)
	}
	run("migrate")
	run("migrate --db.url file:new.db --db.query_timeout 1s")
	// Output:
	// migrating file:old.db within 24h0m0s dry: false
	// migrating file:new.db within 1s dry: false
}

func Example_help() {
	run("serve --help")
	// Output:
	// Usage:
	//   cli serve [flags]
	//
	// Flags:
	//   -h, --help   help for serve
	//
	// Global Flags:
	//       --db.cache string                   (default "64MiB")
	//       --db.password string               of the database user
	//       --db.query_timeout string           (default "5s")
	//       --db.url string                    where the data is
	//       --http.port string                 the port to listen on
	//       --migrate.dryRun string[="true"]   only print the steps
}
