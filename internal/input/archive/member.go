package archive

import (
	"bufio"
	"context"
	"hash/crc32"
	"io"
	"sync"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// A member is the data of one file in an archive.
type member struct {
	name string
	size int64
	// stored returns its bytes as they lie in the archive.
	stored func() (*io.SectionReader, error)
	// unpack and inflater are set where those bytes are compressed.
	unpack   func(io.Reader) io.Reader
	inflater *input.Inflater
	crc      uint32
	hasCRC   bool

	once     sync.Once
	unpacked io.ReaderAt
}

// refused returns a member of which every read fails, so that whoever wants it is told why.
func refused(name string, size int64, why error) *member {
	return &member{name: name, size: size, stored: func() (*io.SectionReader, error) { return nil, why }}
}

func (m *member) open() (io.Reader, error) {
	stored, err := m.stored()
	if err != nil || m.unpack == nil {
		return stored, err
	}
	return m.unpack(bufio.NewReaderSize(stored, int(min(stored.Size(), blockSize)))), nil
}

func (m *member) Copy(ctx context.Context, w io.Writer) error {
	_, err := m.copyCounting(ctx, w)
	return err
}

// copyCounting writes no more than the size that the archive states, because only that has been paid for.
func (m *member) copyCounting(ctx context.Context, w io.Writer) (written int64, err error) {
	content, err := m.open()
	if err != nil {
		return 0, err
	}
	sum := crc32.NewIEEE()
	buffer := make([]byte, min(m.size, 1<<20))
	for written < m.size {
		if err := ctx.Err(); err != nil {
			return written, err
		}
		n, readErr := io.ReadFull(content, buffer[:min(int64(len(buffer)), m.size-written)])
		sum.Write(buffer[:n])
		if _, err := w.Write(buffer[:n]); err != nil {
			return written, err
		}
		written += int64(n)
		if readErr != nil {
			return written, m.failure(readErr)
		}
	}
	if m.hasCRC && sum.Sum32() != m.crc {
		return written, m.failure(nil)
	}
	return written, nil
}

// failure words any damage as this file's. The vault's own message would tell of the whole archive.
func (m *member) failure(cause error) error {
	if isFatal(cause) {
		return cause
	}
	return fault.Damaged("archive-file-damaged", m.name)
}

// ReadAt does not check the archive's CRC.
func (m *member) ReadAt(p []byte, offset int64) (int, error) {
	if m.unpack != nil {
		m.once.Do(func() { m.unpacked = io.NewSectionReader(m.inflater.ReaderAt(m.name, m.open), 0, m.size) })
		return m.unpacked.ReadAt(p, offset)
	}
	stored, err := m.stored()
	if err != nil {
		return 0, err
	}
	n, err := io.NewSectionReader(stored, 0, m.size).ReadAt(p, offset)
	if n < len(p) && offset+int64(n) < m.size {
		return n, m.failure(err)
	}
	return n, err
}

// Salvage gives the parts on both sides of any damage. Of a compressed file it gives only the part before.
func (m *member) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if m.unpack != nil {
		return m.salvageStart(ctx, w)
	}
	stored, err := m.stored()
	if err != nil {
		return nil, err
	}
	_, start, _ := stored.Outer()
	var gaps []vault.Gap
	buffer := make([]byte, blockSize)
	for at := int64(0); at < m.size; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		part := buffer[:min(blockSize-(start+at)%blockSize, m.size-at)]
		n, err := stored.ReadAt(part, at)
		if isFatal(err) {
			return nil, err
		}
		clear(part[n:])
		gaps = addGap(gaps, at+int64(n), at+int64(len(part)))
		if _, err := w.Write(part); err != nil {
			return nil, err
		}
		at += int64(len(part))
	}
	if gaps == nil { // only the CRC has failed, and that does not say where
		gaps = []vault.Gap{{End: m.size, Unverified: true}}
	}
	return gaps, nil
}

func (m *member) salvageStart(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	written, err := m.copyCounting(ctx, w)
	if err != nil && vault.KindOf(err) != vault.Damaged {
		return nil, err
	}
	zeros := make([]byte, blockSize)
	for left := m.size - written; left > 0; left -= blockSize {
		if _, err := w.Write(zeros[:min(left, blockSize)]); err != nil {
			return nil, err
		}
	}
	return addGap([]vault.Gap{{End: written, Unverified: true}}, written, m.size), nil
}

// addGap notes missing bytes, and joins them to any that end just before.
func addGap(gaps []vault.Gap, start, end int64) []vault.Gap {
	last := len(gaps) - 1
	switch {
	case start == end:
		return gaps
	case last >= 0 && gaps[last].End == start && !gaps[last].Unverified:
		gaps[last].End = end
		return gaps
	}
	return append(gaps, vault.Gap{Start: start, End: end})
}
