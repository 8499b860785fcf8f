package plan

// Node is an alias that leads back to itself through Component. The compiler of
// Go 1.24 resolves that only if it meets Component first, so this must be the
// package's first type, in the file whose name sorts first.
type _ Component
