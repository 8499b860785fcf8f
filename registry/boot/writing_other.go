//go:build !linux

package boot

// openForWriting cannot tell on this system.
func openForWriting(string) bool { return false }
