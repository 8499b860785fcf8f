package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"reflect"
)

// A Sum identifies a value.
type Sum [sha256.Size]byte

// Fingerprint hashes all that is reachable from v, unexported fields too. It
// reports false unless that is plain data: strings, integers and booleans in a
// tree of structs, slices and pointers.
func Fingerprint(v any) (Sum, bool) {
	const maxDepth = 64 // no plain tree is so deep, and a cycle soon is
	data, ok := encode(make([]byte, 0, 16<<10), reflect.ValueOf(v), maxDepth)
	return sha256.Sum256(data), ok
}

func encode(data []byte, v reflect.Value, depth int) (_ []byte, ok bool) {
	ok = depth > 0
	switch kind := v.Kind(); {
	case v.CanInt():
		data = binary.AppendVarint(data, v.Int())
	case v.CanUint():
		data = binary.AppendUvarint(data, v.Uint())
	case kind == reflect.String:
		data = append(binary.AppendUvarint(data, uint64(v.Len())), v.String()...)
	case kind == reflect.Bool && v.Bool():
		data = append(data, 1)
	case kind == reflect.Bool, (kind == reflect.Pointer || kind == reflect.Slice) && v.IsNil():
		data = append(data, 0)
	case kind == reflect.Pointer && ok:
		return encode(append(data, 1), v.Elem(), depth-1)
	case kind == reflect.Slice:
		data = binary.AppendUvarint(data, uint64(v.Len())+1)
		for i := 0; ok && i < v.Len(); i++ {
			data, ok = encode(data, v.Index(i), depth-1)
		}
	case kind == reflect.Struct:
		for i := 0; ok && i < v.NumField(); i++ {
			data, ok = encode(data, v.Field(i), depth-1)
		}
	default:
		ok = false
	}
	return data, ok
}
