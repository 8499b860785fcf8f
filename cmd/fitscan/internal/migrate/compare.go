package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
)

// compare checks that fitscan takes wire's steps for in, in wire's order, and
// gives each of them what wire gave it.
func (m *migration) compare(in *injector, found *model.Root) {
	var got []string
	if i := slices.IndexFunc(found.Injectors, func(o *model.Injector) bool { return o.Name == in.Func.Name() }); i >= 0 {
		got = stepsOfFit(found.Injectors[i])
	}
	want := stepsOfWire(in.Injector)
	for i, step := range want {
		if i >= len(got) || got[i] != step {
			m.problems.Errorf(in.Func.Pos(), "remove the directives that make the provider differ, or migrate the package by hand",
				"step %d of injector %s is %s with wire, but would be %s with fit", i+1, in.Func.Name(), step, append(got, "missing")[min(i, len(got))])
			return
		}
	}
}

// The words for the steps that call no function.
const (
	literalStep = "a struct"
	valueStep   = "a value"
	fieldStep   = "a field"
	returnStep  = "the result"
)

// describe spells a step and where its inputs come from. A context is left out,
// since an injector has only one.
func describe(step string, inputs []string) string {
	if len(inputs) == 0 {
		return step
	}
	return step + " from " + strings.Join(inputs, ", ")
}

func stepsOfWire(in *wire.Injector) (steps []string) {
	labels := map[*wire.Provider]string{}
	for _, p := range in.Arguments {
		if !scan.IsContext(p.Out) {
			labels[p] = fmt.Sprint("parameter ", len(labels)+1)
		}
	}
	for _, p := range in.Steps {
		if p.Kind == wire.Argument || p.Kind == wire.Binding {
			continue
		}
		step := map[wire.Kind]string{wire.Struct: literalStep, wire.Value: valueStep, wire.Field: fieldStep}[p.Kind]
		if p.Kind == wire.Call {
			step = p.Func.FullName()
		}
		var inputs []string
		for _, t := range p.In {
			if !scan.IsContext(t) {
				inputs = append(inputs, labels[in.Source(t)])
			}
		}
		steps = append(steps, describe(step, inputs))
		labels[p] = fmt.Sprint("step ", len(steps))
	}
	if scan.IsContext(in.Out) {
		return append(steps, returnStep)
	}
	return append(steps, describe(returnStep, []string{labels[in.Source(in.Out)]}))
}

func stepsOfFit(in *model.Injector) (steps []string) {
	labels := map[int]string{}
	for i, n := range in.Nodes {
		c := n.Component
		if c.Kind == model.External {
			labels[i] = fmt.Sprint("parameter ", i+1)
			continue
		}
		step := map[model.Kind]string{model.Zero: literalStep, model.Variable: valueStep, model.Selected: fieldStep}[c.Kind]
		if i == len(in.Nodes)-1 {
			step = returnStep
		} else if c.Func != nil {
			step = c.Func.Name.Expand(func(path, _ string) string { return path + "." })
		}
		var inputs []string
		for j, link := range n.Links {
			if c.Needs[j].Type.Key != "context.Context" {
				for _, target := range slices.Concat(link.Targets, slices.Concat(link.Wrappers...)) {
					inputs = append(inputs, labels[target])
				}
			}
		}
		steps = append(steps, describe(step, inputs))
		labels[i] = fmt.Sprint("step ", len(steps))
	}
	return steps
}
