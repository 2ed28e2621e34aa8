package sevenzip

import (
	"cmp"
	"crypto/aes"
	"fmt"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input/lzma"
	"rescate/internal/outcome/budget"
)

// The coders that can be read, by their IDs.
const (
	coderCopy  = 0x00
	coderLZMA  = 0x030101
	coderLZMA2 = 0x21
	coderAES   = 0x06f10701
)

var otherCoders = map[uint64]string{
	0x03: "Delta", 0x04: "BCJ", 0x0a: "ARM64", 0x0b: "RISCV", 0x020302: "Swap2", 0x020304: "Swap4",
	0x03030103: "BCJ", 0x0303011b: "BCJ2", 0x03030205: "PPC", 0x03030401: "IA64", 0x03030501: "ARM",
	0x03030701: "ARMT", 0x03030805: "SPARC", 0x030401: "PPMd", 0x040108: "Deflate", 0x040109: "Deflate64",
	0x040202: "BZip2", 0x04f71101: "Zstandard", 0x04f71102: "Brotli", 0x04f71104: "LZ4", 0x04f71105: "LZ5",
	0x04f71106: "Lizard",
}

// A coder is one step of unpacking a block.
type coder struct {
	id         uint64
	properties []byte
	firstInput int64 // among the inputs of all the block's coders
	size       int64 // of its output
}

// A graph says how the coders of one block feed each other.
type graph struct {
	coders        []coder
	sources       map[int64]int // the coder that feeds each input; the other inputs are packed streams
	last          int           // the coder that gives the files
	packedStreams int
}

func (f fields) graph() (g graph) {
	const most = 64 // coders or inputs, as in 7-Zip
	const idSize, hasManyInputs, hasProperties, reserved = 0x0f, 0x10, 0x20, 0xc0
	count := f.upTo(most)
	f.require(count > 0 && f.budget.Take(count*budget.Value) == nil)
	if f.Short {
		return g
	}
	var inputs int64
	for range count {
		c := coder{firstInput: inputs}
		flags := f.Uint(1)
		f.require(flags&reserved == 0 && flags&idSize <= 8)
		for _, b := range f.Bytes(flags & idSize) {
			c.id = c.id<<8 | uint64(b)
		}
		if flags&hasManyInputs != 0 {
			inputs += f.upTo(most)
			f.require(f.number() == 1) // outputs
		} else {
			inputs++
		}
		if flags&hasProperties != 0 {
			c.properties = f.Bytes(f.number())
		}
		f.require(inputs > c.firstInput)
		g.coders = append(g.coders, c)
	}

	g.sources = map[int64]int{}
	feeds := map[int]bool{}
	for range count - 1 {
		input := f.upTo(inputs - 1)
		source := int(f.upTo(count - 1))
		g.sources[input] = source
		feeds[source] = true
	}
	f.require(len(g.sources) == int(count-1) && len(feeds) == len(g.sources))
	for feeds[g.last] {
		g.last++
	}
	g.packedStreams = int(inputs) - len(g.sources)
	if g.packedStreams > 1 {
		for range g.packedStreams {
			f.number()
		}
	}
	return g
}

// newBlock follows the coders from the files back to the archive. It can read compression, and encryption after it.
func newBlock(g graph, packed packedStream) (b *block, isValid bool) {
	b = &block{packed: packed, size: g.coders[g.last].size, plainSize: packed.size}
	visited := 0
	for at, hasSource := g.last, true; hasSource; at, hasSource = g.sources[g.coders[at].firstInput] {
		visited++
		switch c := g.coders[at]; c.id {
		case coderCopy:
		case coderAES:
			if b.encryption != nil {
				b.otherCoder = cmp.Or(b.otherCoder, "AES + AES")
			}
			b.plainSize = min(c.size, packed.size)
			if b.encryption = parseEncryption(c.properties); b.encryption == nil {
				return b, false
			}
		case coderLZMA, coderLZMA2:
			if b.encryption != nil {
				b.otherCoder = cmp.Or(b.otherCoder, "AES + LZMA")
			} else if b.compression != nil {
				b.otherCoder = cmp.Or(b.otherCoder, "LZMA + LZMA")
			}
			parse := lzma.Parse
			if c.id == coderLZMA2 {
				parse = lzma.Parse2
			}
			settings, err := parse(c.properties, c.size)
			if err != nil {
				return b, false
			}
			b.compression = &settings
		default:
			b.otherCoder = cmp.Or(b.otherCoder, otherCoders[c.id], fmt.Sprintf("0x%X", c.id))
		}
	}
	isOneChain := visited == len(g.coders) && g.packedStreams == 1
	return b, isOneChain || b.otherCoder != ""
}

// An encryption is the settings of AES-256-CBC for one block.
type encryption struct {
	kdf crypt.CountedSHA256
	iv  [aes.BlockSize]byte
}

// parseEncryption returns nil for invalid settings.
func parseEncryption(properties []byte) *encryption {
	e := &encryption{}
	if len(properties) == 0 {
		return e
	}
	stored := format.LittleEndian(properties)
	first := stored.Uint(1)
	e.kdf.Power = int(first & 0x3f)
	if first>>6 != 0 {
		second := stored.Uint(1)
		e.kdf.Salt = stored.Bytes(first>>7 + second>>4)
		copy(e.iv[:], stored.Bytes(first>>6&1+second&0x0f))
	}
	if stored.Short || len(stored.Rest) > 0 {
		return nil
	}
	return e
}
