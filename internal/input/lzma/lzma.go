// Package lzma unpacks the LZMA and LZMA2 of 7z and ZIP, with a dictionary that is bounded and paid for.
package lzma

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sync"

	"github.com/ulikunitz/xz/lzma"

	"rescate/internal/outcome/budget"
	"rescate/internal/work/memory"
)

// ErrSettings is the failure of settings that no writer makes.
var ErrSettings = errors.New("the settings of LZMA are invalid")

// Settings are what an archive says of one stream.
type Settings struct {
	IsLZMA2    bool
	Size       int64 // when it is unpacked
	dictionary int64
	model      byte // lc, lp and pb; LZMA2 has them in the stream
}

// Parse reads the five bytes that describe LZMA.
func Parse(properties []byte, size int64) (Settings, error) {
	if len(properties) != propertiesSize {
		return Settings{}, ErrSettings
	}
	dictionary := int64(binary.LittleEndian.Uint32(properties[1:]))
	return Settings{Size: size, dictionary: dictionary, model: properties[0]}, nil
}

const propertiesSize = 5

// Parse2 reads the one byte that describes LZMA2.
func Parse2(properties []byte, size int64) (Settings, error) {
	const largest = 40
	if len(properties) != 1 || properties[0] > largest {
		return Settings{}, ErrSettings
	}
	dictionary := int64(2|properties[0]&1) << (properties[0]/2 + 11)
	return Settings{IsLZMA2: true, Size: size, dictionary: min(dictionary, math.MaxUint32)}, nil
}

// Dictionary returns how much memory the stream needs. No match can reach further back than the stream is long.
func (s Settings) Dictionary() int64 { return max(min(s.dictionary, s.Size), lzma.MinDictCap) }

// ForStart returns settings that need little memory and time, and are right for the first size bytes.
func (s Settings) ForStart(size int64) Settings {
	s.dictionary = min(s.dictionary, size)
	return s
}

// An Allowance draws dictionaries on a budget. Streams that take turns share one, so that only the largest counts.
type Allowance struct {
	Budget *budget.Budget
	mu     sync.Mutex
	paid   int64
}

func (a *Allowance) pay(dictionary int64) error {
	const copies = 2 // a dictionary is copied as it grows, and a stream may have a second reader
	a.mu.Lock()
	defer a.mu.Unlock()
	if more := copies*dictionary - a.paid; more > 0 {
		if err := a.Budget.Take(more); err != nil {
			return err
		}
		a.paid += more
	}
	return memory.Check(copies * dictionary)
}

// Open returns the unpacked stream. It reads packed one byte at a time, so that should have a buffer.
// A failure that has no message of ours is damage. All that was unpacked before the damage is still given.
func (s Settings) Open(packed io.Reader, allowance *Allowance) (io.Reader, error) {
	if s.Size == 0 {
		return bytes.NewReader(nil), nil
	}
	if err := allowance.pay(s.Dictionary()); err != nil {
		return nil, err
	}
	if s.IsLZMA2 {
		stream, err := lzma.Reader2Config{DictCap: int(s.Dictionary())}.NewReader2(packed)
		if err != nil {
			return nil, err
		}
		return &draining{stream: stream, dictionary: dictionaryOf(stream, "dict")}, nil
	}
	// The library wants the header of an .lzma file.
	header := binary.LittleEndian.AppendUint32([]byte{s.model}, uint32(s.Dictionary()))
	header = binary.LittleEndian.AppendUint64(header, uint64(s.Size))
	source := &afterHeader{header: header, Reader: packed, ByteReader: lzma.ByteReader(packed)}
	stream, err := lzma.ReaderConfig{DictCap: int(s.Dictionary())}.NewReader(source)
	if err != nil {
		return nil, err
	}
	return &draining{stream: stream, dictionary: dictionaryOf(stream, "d", "Dict")}, nil
}

// afterHeader is like [io.MultiReader], but keeps the quick ReadByte. The library reads all but the header with that.
type afterHeader struct {
	header []byte
	io.Reader
	io.ByteReader
}

func (a *afterHeader) Read(p []byte) (int, error) {
	if len(a.header) == 0 {
		return a.Reader.Read(p)
	}
	n := copy(p, a.header)
	a.header = a.header[n:]
	return n, nil
}
