// Package example holds programs that use fit:
//
//   - hello is the smallest one;
//   - shop is a service over SQLite that uses most features;
//   - recipes has a timeout, a cache, a scheduled job and an event bus to copy;
//   - cli is a cobra program whose subcommands run parts of the graph;
//   - plugins loads components into a running program;
//   - benchmarks compares fit with its peers.
//
// Those that have dependencies of their own are modules of their own. The tests
// of this package run theirs, and follow docs/tutorial.md.
package example
