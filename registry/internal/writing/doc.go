// Package writing tells whether a file is still being written, for those who watch
// files and must not act on half of one.
package writing
