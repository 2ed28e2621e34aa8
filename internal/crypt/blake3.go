package crypt

import (
	"io"

	"github.com/zeebo/blake3"
)

// A Digest is a running BLAKE3 hash. Sum may be called once.
type Digest interface {
	io.Writer
	Sum(prefix []byte) []byte
}

// NewBLAKE3 starts a hash.
func NewBLAKE3() Digest {
	if fast.BLAKE3 != nil {
		return &blake3Tree{}
	}
	return blake3.New()
}

// A BLAKE3Job compresses four inputs that lie Stride bytes apart, each of
// Blocks blocks, into four chaining values. Output may overlap Input.
type BLAKE3Job struct {
	Input, Output         []byte
	Stride, Blocks        int
	LastBlockSize         int
	Counter, CounterStep  uint64
	FirstFlags, LastFlags uint32
}

const (
	blake3Chunk   = 1024
	blake3Subtree = 64 * blake3Chunk
	blake3Value   = 32

	flagChunkStart = 1
	flagChunkEnd   = 2
	flagParent     = 4
	flagRoot       = 8
)

// blake3Tree builds BLAKE3's tree over the four-way fast path, 64 chunks at a time.
type blake3Tree struct {
	pending  []byte // the last subtree so far, which may yet turn out to be the end
	subtrees uint64
	stack    []byte // chaining values of finished subtrees, largest first
	values   [(64 + 8) * blake3Value]byte
	job      BLAKE3Job
}

func (t *blake3Tree) Write(p []byte) (int, error) {
	size := len(p)
	for len(p) > 0 {
		if len(t.pending) == blake3Subtree {
			t.push(t.pending)
			t.pending = t.pending[:0]
		}
		for ; len(t.pending) == 0 && len(p) > blake3Subtree; p = p[blake3Subtree:] {
			t.push(p[:blake3Subtree])
		}
		n := min(len(p), blake3Subtree-len(t.pending))
		t.pending = append(t.pending, p[:n]...)
		p = p[n:]
	}
	return size, nil
}

func (t *blake3Tree) Sum(prefix []byte) []byte {
	if t.subtrees == 0 {
		return append(prefix, t.reduce(t.pending, flagRoot)...)
	}
	t.stack = append(t.stack, t.reduce(t.pending, 0)...)
	for len(t.stack) > 2*blake3Value {
		t.mergeTop(0)
	}
	t.mergeTop(flagRoot)
	return append(prefix, t.stack...)
}

func (t *blake3Tree) push(subtree []byte) {
	t.stack = append(t.stack, t.reduce(subtree, 0)...)
	t.subtrees++
	for n := t.subtrees; n%2 == 0; n /= 2 {
		t.mergeTop(0)
	}
}

func (t *blake3Tree) mergeTop(root uint32) {
	top := len(t.stack) - 2*blake3Value
	t.run(BLAKE3Job{
		Input:         t.stack[top:],
		Output:        t.values[:],
		Blocks:        1,
		LastBlockSize: 64,
		LastFlags:     flagParent | root,
	})
	t.stack = append(t.stack[:top], t.values[:blake3Value]...)
}

// reduce returns the chaining value of up to 64 chunks.
func (t *blake3Tree) reduce(data []byte, root uint32) []byte {
	count := 0
	job := BLAKE3Job{
		Stride:        blake3Chunk,
		Blocks:        16,
		LastBlockSize: 64,
		CounterStep:   1,
		FirstFlags:    flagChunkStart,
		LastFlags:     flagChunkEnd,
	}
	if len(data) <= blake3Chunk {
		job.LastFlags |= root
	}
	for len(data) > 0 || count == 0 {
		job.Input = data
		job.Output = t.values[count*blake3Value:]
		job.Counter = t.subtrees*64 + uint64(count)
		lanes := 4
		if len(data) < 4*blake3Chunk { // a ragged end: one chunk at a time, padded with zeros
			job.Input = make([]byte, blake3Chunk)
			size := copy(job.Input, data)
			job.Stride = 0
			job.Blocks = max((size+63)/64, 1)
			lanes = 1
			job.LastBlockSize = size - (job.Blocks-1)*64
		}
		t.run(job)
		count += lanes
		data = data[min(len(data), lanes*blake3Chunk):]
	}
	for ; count > 1; count = (count + 1) / 2 {
		odd := [blake3Value]byte(t.values[(count-1)*blake3Value:])
		job = BLAKE3Job{Stride: 64, Blocks: 1, LastBlockSize: 64, LastFlags: flagParent}
		if count == 2 {
			job.LastFlags |= root
		}
		for pair := 0; pair < count/2; pair += 4 {
			job.Input = t.values[2*pair*blake3Value:]
			job.Output = t.values[pair*blake3Value:]
			t.run(job)
		}
		if count%2 == 1 {
			copy(t.values[count/2*blake3Value:], odd[:])
		}
	}
	return t.values[:blake3Value]
}

func (t *blake3Tree) run(job BLAKE3Job) {
	t.job = job // a field, so that no job escapes to the heap
	fast.BLAKE3(&t.job)
}
