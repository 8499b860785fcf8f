package config

import (
	"fmt"
	"strconv"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Size is a number of bytes. It is written 512, 10MB or 10MiB: kB, MB, GB, TB
// and PB are powers of 1000, and KiB to PiB powers of 1024.
type Size int64

// String returns the size in the largest unit that divides it.
func (s Size) String() string { return setting.FormatSize(int64(s)) }

// MarshalText implements [encoding.TextMarshaler].
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Size) UnmarshalText(text []byte) error {
	bytes, err := setting.Scalar(setting.Size, string(text))
	if err != nil {
		return fmt.Errorf("%s is %w", strconv.Quote(string(text)), err)
	}
	*s = Size(bytes.(int64))
	return nil
}
