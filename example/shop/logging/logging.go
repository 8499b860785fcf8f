// Package logging takes the logger from main, and sets its level from
// configuration.
package logging

import "log/slog"

//fit:external
var _ *slog.Logger

//fit:external
var _ *slog.LevelVar

// Verbosity follows the key log.level.
//
//fit:component name=log
type Verbosity struct {
	//fit:config desc="debug, info, warn or error"
	level slog.Level
	//fit:inject
	threshold *slog.LevelVar
}

//fit:initialize
func (v *Verbosity) apply() { v.threshold.Set(v.level) }

// SetLevel is a live setter: a reload calls it, and rebuilds nothing.
func (v *Verbosity) SetLevel(level slog.Level) {
	v.level = level
	v.apply()
}
