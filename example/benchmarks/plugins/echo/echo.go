// Package echo is the service that the benchmark calls.
package echo

import "context"

// Service returns what it is given.
//
//fit:service
type Service interface {
	Text(ctx context.Context, text string) (string, error)
	Bytes(ctx context.Context, data []byte) ([]byte, error)
	File(ctx context.Context, file File) (File, error)
	Usage(ctx context.Context) (Usage, error)
}

// A File is bytes within a struct.
type File struct {
	Name string
	Data []byte
}
