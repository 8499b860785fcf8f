// Grpc is a gRPC server that loses no call when a reload rebuilds it. It serves gRPC's
// own health service, so it needs no generated protocol code.
//
//fit:scan .
package main

import (
	"context"
	"fmt"
	"net"

	"google.golang.org/grpc"
	health "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	"github.com/fitscan/fit/example/grpc/fitgen"
	"github.com/fitscan/fit/registry/fitnet"
)

func main() { fitgen.Main() }

//fit:component name=checker
type checker struct {
	health.UnimplementedHealthServer
	region string //fit:config desc="sent as a header with each answer"
}

func (c *checker) Check(ctx context.Context, _ *health.HealthCheckRequest) (*health.HealthCheckResponse, error) {
	err := grpc.SetHeader(ctx, metadata.Pairs("region", c.region))
	return &health.HealthCheckResponse{Status: health.HealthCheckResponse_SERVING}, err
}

//fit:component
type server struct {
	listener net.Listener
	grpc     *grpc.Server
}

//fit:value addr "${grpc.addr:127.0.0.1:9090}"
func newServer(ctx context.Context, service health.HealthServer, addr string) (*server, error) {
	listener, err := fitnet.Listen(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	s := &server{listener, grpc.NewServer()}
	health.RegisterHealthServer(s.grpc, service)
	return s, nil
}

//fit:run
func (s *server) serve() error {
	fmt.Println("listening on", s.listener.Addr())
	return s.grpc.Serve(s.listener)
}

// drain tells the clients to reconnect, and waits for the calls under way.
//
//fit:destroy
func (s *server) drain(ctx context.Context) {
	defer context.AfterFunc(ctx, s.grpc.Stop)()
	s.grpc.GracefulStop()
}
