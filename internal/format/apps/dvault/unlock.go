package dvault

import (
	"bytes"
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A sample is a page to try keys on.
type sample struct {
	chunked.Chunk
	stored []byte
}

// sampleOrder lists the first page, the last, and then ever finer steps between them.
func (l *locked) sampleOrder() []int64 {
	const spread = 64
	last := l.pageCount() - 1
	indexes := slices.Compact([]int64{0, last})
	for step := int64(spread / 2); step >= 1; step /= 2 {
		for i := step; i < spread; i += 2 * step {
			if index := last * i / spread; !slices.Contains(indexes, index) {
				indexes = append(indexes, index)
			}
		}
	}
	return indexes
}

// readSamples spreads over the file, so that no one stretch of damage looks like a wrong password.
func (l *locked) readSamples() ([]sample, error) {
	const fewest, most, budget = 2, 6, 8 << 20
	wanted := int(min(max(budget/l.pageSize+1, fewest), most))
	var samples []sample
	var readErr error
	for _, index := range l.sampleOrder() {
		s, err := l.readSample(index)
		if err != nil {
			readErr = err // one unreadable page must not stop the others
		}
		if s != nil {
			samples = append(samples, *s)
		}
		if len(samples) == wanted {
			break
		}
	}
	if len(samples) == 0 {
		return nil, readErr
	}
	return samples, nil
}

// readSample skips a page whose nonce is damaged, because the rest of that page is probably damaged too.
// Page 0 is always read.
func (l *locked) readSample(index int64) (*sample, error) {
	page := l.page(index)
	nonce := make([]byte, nonceSize)
	if err := l.file.Fill(nonce, page.Offset); err != nil {
		return nil, err
	}
	if index > 0 && !bytes.Equal(nonce, page.Nonce) {
		return nil, nil
	}
	stored := make([]byte, l.storedPageSize())
	if err := l.file.Fill(stored, page.Offset); err != nil {
		return nil, err
	}
	return &sample{page, stored}, nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	samples, err := l.samples()
	if err != nil {
		return nil, err
	}
	derived, err := l.kdf().Key(ctx, key.Deriver, key.Passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	pages := chunked.Stream{File: l.file, Key: crypt.GCM.Key(derived), ChunkSize: int(l.pageSize), Chunk: l.page}
	if !keyFits(ctx, key.Test, pages, samples) {
		return nil, l.wrongKey(samples)
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		pages.Repairer = r
		if l.saltRepaired {
			r.Patch(l.file, saltOffset, l.salt)
		}
		o := &opened{locked: l, pages: pages}
		return o.read(ctx)
	}, nil
}

// wrongKey mentions damage where the pages' nonces show some.
func (l *locked) wrongKey(samples []sample) error {
	othersAreDamaged := len(samples) == 1 && l.pageCount() > 1
	onlyPageIsDamaged := len(samples) == 1 && !bytes.HasPrefix(samples[0].stored, samples[0].Nonce)
	if othersAreDamaged || onlyPageIsDamaged {
		return fault.Wrong("wrong-or-damaged", l.file.Name)
	}
	return fault.Wrong("wrong-or-header")
}

func keyFits(ctx context.Context, test repair.KeyTest, pages chunked.Stream, samples []sample) bool {
	for _, s := range samples {
		if _, authentic := pages.Message(s.Chunk, s.stored).Open(); authentic {
			return true
		}
	}
	// Page 0 is text and padding, so its start shows a right key even where no page is whole.
	const enough = 4 << 10
	first := pages.Message(samples[0].Chunk, samples[0].stored)
	first.Cut = len(first.Sealed) > enough
	first.Sealed = first.Sealed[:min(len(first.Sealed), enough)]
	return first.KeyFits(ctx, test)
}
