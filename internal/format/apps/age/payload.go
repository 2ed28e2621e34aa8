package age

import (
	"bytes"
	"context"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"io"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

const storedChunkSize = chunkSize + crypt.TagSize

// A payload is the chunks after the header. The library reads them only in order, and only up to any damage.
type payload struct {
	*locked
	stream      chunked.Stream
	start       int64 // of the first chunk
	count, size int64
	lacksEnd    bool // the last chunk is whole, and says that it is not the last
}

func (l *locked) payload(fileKey []byte, r *repair.Repairer) (*payload, error) {
	p := &payload{locked: l, start: int64(len(l.header) + nonceSize)}
	nonce := make([]byte, nonceSize)
	if l.file.Size >= p.start { // otherwise the one chunk fails
		if err := l.file.Fill(nonce, p.start-nonceSize); err != nil {
			return nil, err
		}
	}
	key, _ := hkdf.Key(sha256.New, fileKey, nonce, "payload", crypt.KeySize) // only a longer key can fail
	sealed := max(l.file.Size-p.start, 0)
	p.count = max((sealed+storedChunkSize-1)/storedChunkSize, 1)
	inLast := max(sealed-(p.count-1)*storedChunkSize-crypt.TagSize, 0)
	p.size = (p.count-1)*chunkSize + inLast
	p.stream = chunked.Stream{File: l.file, Key: crypt.ChaCha.Key(key), ChunkSize: chunkSize, Repairer: r}
	p.stream.Chunk = p.chunk
	p.stream.Damage = func(c chunked.Chunk) error { return p.damagedAfter((c.Offset - p.start) / storedChunkSize) }
	p.stream.Keeps = p.keeps
	if inLast == chunkSize {
		p.lacksEnd = true
		_, p.lacksEnd = p.stream.Load(p.count - 1)
	}
	return p, nil
}

func chunkNonce(index int64, isLast bool) []byte {
	nonce := binary.BigEndian.AppendUint64(make([]byte, 3, 12), uint64(index))
	if isLast {
		return append(nonce, 1)
	}
	return append(nonce, 0)
}

func (p *payload) chunk(index int64) chunked.Chunk {
	return chunked.Chunk{
		Offset:    p.start + index*storedChunkSize,
		Nonce:     chunkNonce(index, index == p.count-1 && !p.lacksEnd),
		PlainSize: int(min(p.size-index*chunkSize, chunkSize)),
	}
}

func (p *payload) damagedAfter(chunks int64) error {
	return fault.Damaged("age-damaged", p.file.Name, chunks*chunkSize)
}

// examine tells of damage at the end, where it may only be bytes that follow the file. A trial asks for more.
func (p *payload) examine(ctx context.Context) {
	r := p.stream.Repairer
	trial := repair.Trial{Since: p.file.Size}
	if r.Trial != nil {
		trial = *r.Trial
	}
	if p.armor != nil && r.Trial != nil { // the trial's offsets are those of the text
		trial = repair.Trial{IsProposal: trial.IsProposal}
	}
	bad := p.stream.FirstBad(ctx, p.count, trial)
	if bad == p.count && !p.lacksEnd {
		return
	}
	m, _ := p.stream.Load(min(bad, p.count-1))
	if _, isRepaired := r.Repair(ctx, m); isRepaired {
		return
	}
	if p.armor != nil || bad == p.count {
		start := p.chunk(bad).Offset
		span := repair.Span{Start: p.offsetInFile(start), End: p.offsetInFile(start + storedChunkSize)}
		r.Suspect(repair.Clue{Span: span})
		return
	}
	// A file that has grown or shrunk does not show which chunk was its last.
	for _, isLast := range []bool{true, false} {
		m.Nonce = chunkNonce(bad, isLast)
		r.Suspect(m.Clue())
	}
}

func (p *payload) Copy(ctx context.Context, w io.Writer) error {
	if _, err := p.stream.CopyRange(ctx, w, 0, p.size, p.count, false); err != nil {
		return err
	}
	if p.lacksEnd {
		return p.damagedAfter(p.count)
	}
	return nil
}

// ReadRange decrypts only the chunks under a range, which must lie within the file.
func (p *payload) ReadRange(into []byte, offset int64) error {
	size := int64(len(into))
	if size == 0 {
		return nil
	}
	end := (offset+size-1)/chunkSize + 1
	_, err := p.stream.CopyRange(context.Background(), bytes.NewBuffer(into[:0]), offset, size, end, false)
	return err
}

// keeps does not trust the last chunk, whose nonce is wrong if the file is cut, unless it gives text.
func (p *payload) keeps(m repair.Message) bool {
	if m.Offset < p.chunk(p.count-1).Offset {
		return m.ShowsItsDamage()
	}
	return repair.LooksDecrypted(m.Key.DecryptUnauthenticated(m.Nonce, m.Sealed))
}

// Salvage gives the chunks on both sides of any damage.
func (p *payload) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !p.stream.Repairer.Allowed {
		return nil, fault.Usage("salvage-not-asked")
	}
	gaps, err := p.stream.CopyRange(ctx, w, 0, p.size, p.count, true)
	if p.lacksEnd || gaps == nil {
		gaps = repair.AddGap(gaps, vault.Gap{Start: p.size, End: p.size + 1}) // at least
	}
	return gaps, err
}
