//go:build js

package fastpath

import (
	"crypto/subtle"
	"encoding/binary"
	"math/bits"
	"unsafe"

	"rescate/internal/crypt"
)

// The stream kernel works in the core's own memory, so nothing is copied.

//go:wasmimport stream chacha20
//go:noescape
func kernelChaCha20(state, out, in unsafe.Pointer, size uint32)

//go:wasmimport stream poly1305
//go:noescape
func kernelPoly1305(state, in unsafe.Pointer, size uint32)

//go:wasmimport stream blake3
//go:noescape
func kernelBLAKE3(
	out, in unsafe.Pointer,
	stride, blocks, lastSize, counterLow, counterHigh, counterStep, firstFlags, lastFlags uint32,
)

//go:wasmimport stream sha256Chain
//go:noescape
func kernelSHA256Chain(digest unsafe.Pointer, count uint32)

func start(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }

func blake3(job *crypt.BLAKE3Job) {
	// The kernel checks no bounds, so these slices do.
	out := job.Output[:4*32]
	in := job.Input[:3*job.Stride+64*job.Blocks]
	kernelBLAKE3(start(out), start(in), uint32(job.Stride), uint32(job.Blocks), uint32(job.LastBlockSize),
		uint32(job.Counter), uint32(job.Counter>>32), uint32(job.CounterStep), job.FirstFlags, job.LastFlags)
}

func sha256Rounds(digest *[32]byte, rounds uint64) {
	var words [8]uint32
	for i := range words {
		words[i] = binary.BigEndian.Uint32(digest[4*i:])
	}
	kernelSHA256Chain(unsafe.Pointer(&words), uint32(rounds))
	for i, word := range words {
		binary.BigEndian.PutUint32(digest[4*i:], word)
	}
}

// openChaCha is the AEAD of RFC 8439, section 2.8.
func openChaCha(key []byte, m *crypt.Message) {
	const group = 256 // four blocks
	var state [64]byte
	var spare [group]byte
	copy(state[:], "expand 32-byte k")
	copy(state[16:48], key)
	copy(state[52:], m.Nonce)
	kernelChaCha20(start(state[:]), start(spare[:]), start(spare[:]), group)

	size := len(m.Sealed) - crypt.TagSize
	mac := newPoly1305(spare[:16])
	mac.writePadded(m.Associated)
	mac.writePadded(m.Sealed[:size])
	lengths := binary.LittleEndian.AppendUint64(nil, uint64(len(m.Associated)))
	lengths = binary.LittleEndian.AppendUint64(lengths, uint64(size))
	mac.writePadded(lengths)
	m.Authentic = subtle.ConstantTimeCompare(mac.sum(spare[16:32]), m.Sealed[size:]) == 1
	if !m.Authentic {
		return
	}

	state[48] = 1
	whole := size / group * group
	kernelChaCha20(start(state[:]), start(m.Plain[:whole]), start(m.Sealed), uint32(whole))
	copy(spare[:], m.Sealed[whole:size])
	kernelChaCha20(start(state[:]), start(spare[:]), start(spare[:]), group)
	copy(m.Plain[whole:size], spare[:])
}

// poly1305 is the kernel's state: limbs of 26 bits.
type poly1305 struct{ h, r [5]uint32 }

func newPoly1305(r []byte) (p poly1305) {
	for i, clamp := range [5]uint32{0x3ffffff, 0x3ffff03, 0x3ffc0ff, 0x3f03fff, 0x00fffff} {
		p.r[i] = binary.LittleEndian.Uint32(r[3*i:]) >> (2 * i) & clamp
	}
	return p
}

func (p *poly1305) writePadded(data []byte) {
	whole := len(data) &^ 15
	kernelPoly1305(unsafe.Pointer(p), start(data), uint32(whole))
	if whole < len(data) {
		var last [16]byte
		copy(last[:], data[whole:])
		kernelPoly1305(unsafe.Pointer(p), start(last[:]), 16)
	}
}

// sum reduces h, which is under 2 × (2¹³⁰ − 5), and adds s, in constant time.
func (p *poly1305) sum(s []byte) []byte {
	le := binary.LittleEndian
	limb := func(i int) uint64 { return uint64(p.h[i]) }
	low, carry := bits.Add64(limb(0)+limb(1)<<26, limb(2)<<52, 0)
	high, carry := bits.Add64(limb(2)>>12+limb(3)<<14, limb(4)<<40, carry)
	top := limb(4)>>24 + carry

	// h − (2¹³⁰ − 5) is the answer exactly if h + 5 reaches 2¹³⁰.
	_, carry = bits.Add64(low, 5, 0)
	_, carry = bits.Add64(high, 0, carry)
	low, carry = bits.Add64(low, 5*((top+carry)>>2), 0)
	high += carry

	low, carry = bits.Add64(low, le.Uint64(s), 0)
	return le.AppendUint64(le.AppendUint64(nil, low), high+le.Uint64(s[8:])+carry)
}
