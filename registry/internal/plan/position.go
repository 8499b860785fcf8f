package plan

import (
	"path"
	"reflect"
	"runtime"
	"strconv"
)

// Position implements [wiring.Declaration]. Tables hold no line numbers, so a
// constructor's line is looked up when it is needed.
func (c Component) Position() string {
	def := c.Def
	if def == nil {
		return ""
	}
	if def.Constructor == nil {
		return def.Pos
	}
	// The first instruction may belong to a function that was inlined, whose frame
	// has no Func. CallersFrames takes return addresses, which are one past the
	// instruction, and gives the outer frames only if another address follows.
	entry := reflect.ValueOf(def.Constructor).Pointer()
	frames := runtime.CallersFrames([]uintptr{entry + 1, 0})
	frame, more := frames.Next()
	for frame.Func == nil && more {
		frame, more = frames.Next()
	}
	if path.Ext(frame.File) != ".go" { // a wrapper that the compiler wrote
		return def.Pos
	}
	return def.Pos + path.Base(frame.File) + ":" + strconv.Itoa(frame.Line)
}
