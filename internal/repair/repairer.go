package repair

import (
	"bytes"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"rescate/core/vault"
	"rescate/internal/input"
)

// A Repairer knows whether the user has asked to repair and salvage one vault, and
// holds the repairs made so far. They exist in memory only: the original is never changed.
type Repairer struct {
	Allowed bool

	mu      sync.Mutex
	patches map[*input.File]map[int64][]byte
}

// Patch records that file should hold repaired at offset.
func (r *Repairer) Patch(file *input.File, offset int64, repaired []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.patches == nil {
		r.patches = map[*input.File]map[int64][]byte{}
	}
	if r.patches[file] == nil {
		r.patches[file] = map[int64][]byte{}
	}
	r.patches[file][offset] = bytes.Clone(repaired)
}

// Repaired returns file with the patches so far laid over it.
func (r *Repairer) Repaired(file *input.File) *input.File {
	r.mu.Lock()
	defer r.mu.Unlock()
	data := patched{original: file, patches: maps.Clone(r.patches[file])}
	return &input.File{Source: vault.Source{Name: file.Name, Size: file.Size, Data: data}}
}

// RepairedFiles returns the files that have patches, by name.
func (r *Repairer) RepairedFiles() []*input.File {
	r.mu.Lock()
	defer r.mu.Unlock()
	byName := func(a, b *input.File) int { return strings.Compare(a.Name, b.Name) }
	return slices.SortedFunc(maps.Keys(r.patches), byName)
}

type patched struct {
	original io.ReaderAt
	patches  map[int64][]byte
}

func (p patched) ReadAt(data []byte, offset int64) (int, error) {
	n, err := p.original.ReadAt(data, offset)
	for at, repaired := range p.patches {
		if start := at - offset; start < int64(n) && start+int64(len(repaired)) > 0 {
			copy(data[max(start, 0):n], repaired[max(-start, 0):])
		}
	}
	return n, err
}
