package export

import (
	"bytes"
	"io"
	"slices"

	"rescate/core/vault"
)

// pieces is a file in memory that grows without being copied.
type pieces struct {
	parts [][]byte
	ends  []int64
}

func (p *pieces) size() int64 {
	if len(p.ends) == 0 {
		return 0
	}
	return p.ends[len(p.ends)-1]
}

func (p *pieces) Write(data []byte) (int, error) {
	p.ends = append(p.ends, p.size()+int64(len(data)))
	p.parts = append(p.parts, bytes.Clone(data))
	return len(data), nil
}

func (p *pieces) ReadAt(into []byte, offset int64) (n int, err error) {
	first, _ := slices.BinarySearch(p.ends, offset+1)
	for i := first; i < len(p.parts) && n < len(into); i++ {
		start := p.ends[i] - int64(len(p.parts[i]))
		n += copy(into[n:], p.parts[i][offset+int64(n)-start:])
	}
	if n < len(into) {
		return n, io.EOF
	}
	return n, nil
}

func (p *pieces) source() vault.Source { return vault.Source{Name: "export", Size: p.size(), Data: p} }

func (p *pieces) writeTo(w io.Writer) error {
	for _, part := range p.parts {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}
