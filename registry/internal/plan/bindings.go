package plan

import (
	"iter"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/typekey"
)

// bindings are those of a module. The zero value stands for a module without any.
type bindings struct {
	list []gen.Binding
	// index finds places in list: by the interface's type, or by its name without the package.
	index hashIndex
}

func indexBindings(list []gen.Binding) bindings {
	bs := bindings{list, newHashIndex(len(list))}
	for k := range list {
		if b := &list[k]; b.Type != nil {
			bs.index.add(hashType(b.Type), k)
		} else {
			bs.index.add(hashName(afterLastDot(b.Interface)), k)
		}
	}
	return bs
}

// of yields the bindings of an interface. They all give it by type, or all by name.
func (bs *bindings) of(iface any) iter.Seq[*gen.Binding] {
	return func(yield func(*gen.Binding) bool) {
		byType := false
		for k := range bs.index.find(hashType(iface)) {
			if b := &bs.list[k]; b.Type == iface {
				if byType = true; !yield(b) {
					return
				}
			}
		}
		if byType {
			return
		}
		pkg, name := typekey.Type(iface).PkgPath(), typekey.Type(iface).Name()
		for k := range bs.index.find(hashName(afterLastDot(name))) {
			b := &bs.list[k]
			if len(b.Interface) == len(pkg)+len(".")+len(name) && strings.HasPrefix(b.Interface, pkg) && strings.HasSuffix(b.Interface, name) && !yield(b) {
				return
			}
		}
	}
}

func afterLastDot(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }
