//go:build goplugin

package main

import (
	"context"
	"math"
	"os/exec"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/structpb"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/fitscan/fit/example/benchmarks/plugins/echo"
)

var (
	handshake = goplugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "ECHO", MagicCookieValue: "echo"}
	plugins   = goplugin.PluginSet{"echo": grpcPlugin{}}
)

func init() {
	contenders = append(contenders, contender{
		name: "go-plugin",
		serve: func() {
			goplugin.Serve(&goplugin.ServeConfig{HandshakeConfig: handshake, Plugins: plugins, GRPCServer: func(opts []grpc.ServerOption) *grpc.Server {
				return grpc.NewServer(append(opts, grpc.MaxRecvMsgSize(math.MaxInt32))...)
			}})
		},
		start: func(_ context.Context, path string) (echo.Service, func(), error) {
			client := goplugin.NewClient(&goplugin.ClientConfig{
				HandshakeConfig: handshake, Plugins: plugins, Cmd: exec.Command(path), Logger: hclog.NewNullLogger(),
				AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
			})
			protocol, err := client.Client()
			var dispensed any
			if err == nil {
				dispensed, err = protocol.Dispense("echo")
			}
			service, _ := dispensed.(echo.Service)
			return service, client.Kill, err
		},
	})
}

// A grpcPlugin is the service in protobuf's ready-made messages, which spares the benchmark
// protoc. An Any is a string and bytes, as an echo.File is.
type grpcPlugin struct {
	goplugin.NetRPCUnsupportedPlugin
}

func (grpcPlugin) GRPCServer(_ *goplugin.GRPCBroker, s *grpc.Server) error {
	usage := func(any, context.Context, func(any) error, grpc.UnaryServerInterceptor) (any, error) {
		used, err := echo.Used()
		return &structpb.ListValue{Values: []*structpb.Value{structpb.NewNumberValue(float64(used.CPU)), structpb.NewNumberValue(float64(used.Peak))}}, err
	}
	s.RegisterService(&grpc.ServiceDesc{ServiceName: "Echo", Methods: []grpc.MethodDesc{
		echoing[wrapperspb.StringValue]("Text"), echoing[wrapperspb.BytesValue]("Bytes"), echoing[anypb.Any]("File"), {MethodName: "Usage", Handler: usage},
	}}, nil)
	return nil
}

func echoing[M any](name string) grpc.MethodDesc {
	return grpc.MethodDesc{MethodName: name, Handler: func(_ any, _ context.Context, decode func(any) error, _ grpc.UnaryServerInterceptor) (any, error) {
		message := new(M)
		return message, decode(message)
	}}
}

func (grpcPlugin) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return grpcClient{conn}, nil
}

type grpcClient struct{ *grpc.ClientConn }

func (c grpcClient) Text(ctx context.Context, text string) (string, error) {
	var out wrapperspb.StringValue
	err := c.Invoke(ctx, "/Echo/Text", wrapperspb.String(text), &out)
	return out.Value, err
}

func (c grpcClient) Bytes(ctx context.Context, data []byte) ([]byte, error) {
	var out wrapperspb.BytesValue
	err := c.Invoke(ctx, "/Echo/Bytes", wrapperspb.Bytes(data), &out)
	return out.Value, err
}

func (c grpcClient) File(ctx context.Context, file echo.File) (echo.File, error) {
	var out anypb.Any
	err := c.Invoke(ctx, "/Echo/File", &anypb.Any{TypeUrl: file.Name, Value: file.Data}, &out)
	return echo.File{Name: out.TypeUrl, Data: out.Value}, err
}

func (c grpcClient) Usage(ctx context.Context) (echo.Usage, error) {
	var out structpb.ListValue
	if err := c.Invoke(ctx, "/Echo/Usage", &structpb.ListValue{}, &out); err != nil {
		return echo.Usage{}, err
	}
	return echo.Usage{CPU: time.Duration(out.Values[0].GetNumberValue()), Peak: int64(out.Values[1].GetNumberValue())}, nil
}
