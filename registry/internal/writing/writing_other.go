//go:build !linux

package writing

// InProgress cannot tell on this system.
func InProgress(string) bool { return false }
