package main

import (
	"fmt"
	"strconv"
	"time"

	"github.com/fitscan/fit/registry/config"
)

//fit:config prefix=db
type Database struct {
	URL      string        //fit:config required alias=dsn desc="where the data is"
	Password string        //fit:config secret desc="of the database user"
	Timeout  time.Duration `mapstructure:"query_timeout"`
	Cache    config.Size
}

func NewDatabase() *Database { return &Database{Timeout: 5 * time.Second, Cache: 64 << 20} }

//fit:component name=migrate
type Migrator struct {
	db     *Database //fit:inject
	dryRun bool      //fit:config desc="only print the steps"
}

//fit:run
func (m *Migrator) run() {
	fmt.Println("migrating", m.db.URL, "within", m.db.Timeout, "dry:", m.dryRun)
}

//fit:component name=http
type Server struct {
	db   *Database //fit:inject
	port int       //fit:config required setter desc="the port to listen on"
	addr string
}

func (s *Server) SetPort(port int) error {
	if port < 1 || port > 65535 {
		return fmt.Errorf("%d is no port", port)
	}
	s.port, s.addr = port, ":"+strconv.Itoa(port)
	return nil
}

func (s *Server) ConfigChanged(fields []string) {
	fmt.Println("configured", fields, "beside", s.db.URL)
}

//fit:run
func (s *Server) run() { fmt.Println("serving", s.db.URL, "on", s.addr) }
