package process

import (
	"encoding/binary"
	"io"
)

// truncated reports whether the headers of an ELF, Mach-O or PE program describe more
// than size bytes. That shows an unfinished copy whose writer cannot be seen: one on
// another machine, of another user, or that has given up. The packages under debug/
// would do, but add their DWARF readers and decompressors to every host.
func truncated(file io.ReaderAt, size int64) bool {
	h := headers{file: file, size: uint64(size), order: binary.LittleEndian}
	var magic [4]byte
	if _, err := file.ReadAt(magic[:], 0); err != nil {
		return false
	}
	switch {
	case string(magic[:]) == "\x7fELF":
		h.checkELF()
	case string(magic[:]) == "\xcf\xfa\xed\xfe":
		h.checkMachO()
	case string(magic[:]) == "\xca\xfe\xba\xbe":
		h.checkUniversal()
	case string(magic[:2]) == "MZ":
		h.checkPE()
	}
	return h.short
}

// headers reads the numbers in a program's headers.
type headers struct {
	file  io.ReaderAt
	size  uint64
	order binary.ByteOrder
	short bool // something that they describe lies past the end of the file
}

// expect notes that the file should have length bytes at offset.
func (h *headers) expect(offset, length uint64) {
	h.short = h.short || length > 0 && (offset > h.size || length > h.size-offset)
}

// number returns the unsigned number of width bytes at offset, or 0 once the file is short.
func (h *headers) number(offset, width uint64) uint64 {
	var word [8]byte
	part := word[:width]
	if h.order == binary.BigEndian {
		part = word[8-width:]
	}
	if h.expect(offset, width); h.short {
		return 0
	}
	if _, err := h.file.ReadAt(part, int64(offset)); err != nil {
		h.short = true
	}
	return h.order.Uint64(word[:])
}

// checkELF looks at the segments and the sections, either of which a program may lack.
func (h *headers) checkELF() {
	const bigEndian, noBits = 2, 8
	w := 4 * h.number(4, 1) // the width of an offset
	if w != 4 && w != 8 {
		return
	}
	if h.number(5, 1) == bigEndian {
		h.order = binary.BigEndian
	}
	counts := 30 + 3*w // the size and the number of segments, and then those of sections
	table, stride := h.number(24+w, w), h.number(counts, 2)
	for k := range h.number(counts+2, 2) {
		segment := table + k*stride
		h.expect(h.number(segment+w, w), h.number(segment+4*w, w))
	}
	table, stride = h.number(24+2*w, w), h.number(counts+4, 2)
	for k := range h.number(counts+6, 2) {
		section := table + k*stride
		if h.expect(section, stride); h.number(section+4, 4) != noBits {
			h.expect(h.number(section+8+2*w, w), h.number(section+8+3*w, w))
		}
	}
}

// checkMachO looks at the segments of a 64-bit program.
func (h *headers) checkMachO() {
	const segment64, smallestCommand = 0x19, 8
	command := uint64(32)
	for left := h.number(16, 4); left > 0 && !h.short; left-- {
		if h.number(command, 4) == segment64 {
			h.expect(h.number(command+40, 8), h.number(command+48, 8))
		}
		command += max(h.number(command+4, 4), smallestCommand)
	}
}

// checkUniversal looks at the programs in a Mach-O file for several processors.
func (h *headers) checkUniversal() {
	h.order = binary.BigEndian
	const mostPrograms = 20 // a Java class starts alike, and goes on with a higher number
	if count := h.number(4, 4); count <= mostPrograms {
		for k := range count {
			h.expect(h.number(16+20*k, 4), h.number(20+20*k, 4))
		}
	}
}

// checkPE looks at the sections.
func (h *headers) checkPE() {
	const signature = 'P' | 'E'<<8
	header := h.number(0x3c, 4)
	if h.number(header, 4) != signature {
		return
	}
	table := header + 24 + h.number(header+20, 2)
	for k := range h.number(header+6, 2) {
		section := table + 40*k
		if offset := h.number(section+20, 4); offset != 0 {
			h.expect(offset, h.number(section+16, 4))
		}
	}
}
