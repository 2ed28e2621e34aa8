package main

import (
	"encoding/binary"
	"errors"
	"slices"
)

const (
	wasmHeaderSize = 8
	dataSection    = 11
	// A segment starts with its kind, "i32.const", an offset and "end".
	segmentStart = "\x00\x41"
	offsetEnd    = 0x0b
)

// withOneSegment joins a module's data. Go's linker cuts it at each run of zeros, into 100,000
// segments. With one segment, the core is ready about a tenth sooner in Firefox.
func withOneSegment(module []byte) []byte {
	joined := slices.Clone(module[:wasmHeaderSize])
	for rest := reader(module[wasmHeaderSize:]); len(rest) > 0; {
		id := rest.take(1)[0]
		section := rest.take(rest.number())
		if id == dataSection {
			section = oneSegment(memoryOf(section))
		}
		joined = append(joined, id)
		joined = binary.AppendUvarint(joined, uint64(len(section)))
		joined = append(joined, section...)
	}
	return joined
}

// memoryOf returns the memory that a data section sets up.
func memoryOf(section reader) (memory []byte) {
	for range section.number() {
		start := string(section.take(len(segmentStart)))
		offset := section.number()
		if start != segmentStart || section.take(1)[0] != offsetEnd {
			check(errors.New("the core has a data segment of a new kind"))
		}
		data := section.take(section.number())
		memory = append(memory, make([]byte, max(offset+len(data)-len(memory), 0))...)
		copy(memory[offset:], data)
	}
	return memory
}

func oneSegment(memory []byte) []byte {
	const count, offset = 1, 0
	section := append([]byte{count}, segmentStart...)
	section = append(section, offset, offsetEnd)
	section = binary.AppendUvarint(section, uint64(len(memory)))
	return append(section, memory...)
}

type reader []byte

func (r *reader) take(size int) []byte {
	taken := (*r)[:size]
	*r = (*r)[size:]
	return taken
}

// number reads LEB128. An offset is signed, but never negative.
func (r *reader) number() int {
	value, size := binary.Uvarint(*r)
	r.take(size)
	return int(value)
}
