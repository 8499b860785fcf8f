// Package fitfx runs fx modules and fit components as one application, so that a
// team can use existing fx modules from fit, or move to fit one package at a time.
//
// Either side can be the host. [Join] puts a container into an fx application, and
// [New] puts fx modules into a fit application. Values cross in both directions
// whichever it is, and each shared type is named once:
//
//   - fit takes from fx each //fit:external singleton that the program has not
//     supplied. With name=replica it takes the value that has this name in fx, and
//     with name=group:routes, on a slice, that value group.
//   - fx takes from fit what [Provide], [ProvideNamed] and [ProvideGroup] name.
//
// Everything on both sides is built and invoked before anything starts. Then fx's
// OnStart hooks and the callbacks of fit's lifecycle.Startup run dependencies
// first, however often a chain of dependencies crosses the bridge. OnStop hooks and
// fit's destroy hooks run in the opposite order. Hooks that no dependency connects
// have no order across the bridge.
//
// fx cannot replace a value. So a refresh or reload that would rebuild a component
// that fx holds fails, and changes nothing.
package fitfx
