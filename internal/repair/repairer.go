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

// A Repairer holds the user's leave to repair and salvage one vault, and the
// repairs made so far. They exist in memory only: the original is never changed.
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
	return &input.File{Source: vault.Source{Name: file.Name, Size: file.Size, Data: patched{file, maps.Clone(r.patches[file])}}}
}

// RepairedFiles returns the files that have patches, by name.
func (r *Repairer) RepairedFiles() []*input.File {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Keys(r.patches), func(a, b *input.File) int { return strings.Compare(a.Name, b.Name) })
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

// SalvageChunk fills plain with what is left of one damaged piece of a file, and
// returns its gaps. Bytes are kept, as unverified, only where the damage shows
// as a wiped stretch or a cut: otherwise any of them could be wrong.
func SalvageChunk(m Message, plain []byte) (gaps []vault.Gap) {
	clear(plain)
	ciphertext := m.Sealed[:min(len(m.Sealed), len(plain))]
	holes := ZeroRuns(ciphertext)
	if len(holes) == 0 && !m.Cut {
		return []vault.Gap{{End: int64(len(plain))}}
	}
	copy(plain, m.Key.DecryptUnauthenticated(m.Nonce, ciphertext))
	at := int64(0)
	for _, hole := range append(holes, vault.Gap{Start: int64(len(ciphertext)), End: int64(len(plain))}) {
		clear(plain[hole.Start:hole.End])
		gaps = AddGap(AddGap(gaps, vault.Gap{Start: at, End: hole.Start, Unverified: true}), hole)
		at = hole.End
	}
	return gaps
}

// AddGap appends a gap, joining it to the last if they touch and are alike.
func AddGap(gaps []vault.Gap, gap vault.Gap) []vault.Gap {
	if gap.Start >= gap.End {
		return gaps
	}
	if last := len(gaps) - 1; last >= 0 && gaps[last].End == gap.Start && gaps[last].Unverified == gap.Unverified {
		gaps[last].End = gap.End
		return gaps
	}
	return append(gaps, gap)
}
