package cloud

import (
	"bytes"
	"context"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// Each chunk has a tag. Nothing marks a file's end.
var fileChecks = repair.Checks{Bits: 128, Scope: repair.EachPart}

// A search that comes after the listing must not change the size that was listed.
type sizeRule bool

const (
	anySize  sizeRule = true
	sameSize sizeRule = false
)

// settle repairs a file at once if its last chunk fails, because only then can an accident
// have changed the file's size.
func (c *content) settle(ctx context.Context) error {
	c.takeFromTwins(ctx)
	stream, err := c.stream(c.given, &repair.Repairer{})
	isSound := err == nil
	if chunks, _ := c.measure(c.given); isSound && chunks > 0 {
		_, isSound = stream.Load(chunks - 1)
	}
	if !isSound {
		_ = c.search(ctx, anySize) // reading the file reports any failure
	}
	return ctx.Err()
}

// search looks for a repair once, if the user asked for repairs and the file needs more than those within a chunk.
func (c *content) search(ctx context.Context, rule sizeRule) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.repairer.Allowed || c.hasSearched {
		return nil
	}
	var result repair.Result
	_, err := c.copy(ctx, io.Discard, c.given, c.repairer)
	if vault.KindOf(err) == vault.Damaged {
		copies := slices.DeleteFunc(c.set.CopiesOf(c.given), func(other *input.File) bool {
			return c.isAnotherSave(ctx, other)
		})
		subject := repair.Subject{File: c.given, Copies: copies, Checks: fileChecks, Read: c.try}
		result, err = c.repairer.Search(ctx, subject)
	}
	if err != nil {
		return err
	}
	c.hasSearched = true
	if result.File == nil || rule == sameSize && result.File.Size != c.given.Size {
		return nil
	}
	c.file = result.File
	c.notes = append(c.notes, result.Notes...)
	c.repairer.Adopt(result)
	return nil
}

// try reads file in the place of the given one, as a trial.
func (c *content) try(ctx context.Context, file *input.File, r *repair.Repairer) repair.Verdict {
	verdict := repair.Verdict{Layout: repair.Layout{Header: repair.First(int64(c.HeaderSize))}, Stage: repair.Locked}
	stream, _ := c.stream(file, r)
	if stream == nil {
		return verdict
	}
	chunks, _ := c.measure(file)
	hasATag := chunks > 0 || !c.IsBare
	if isDamaged := stream.Examine(ctx, chunks); hasATag && !isDamaged {
		r.Passed(repair.Span{End: file.Size})
	}
	verdict.Stage = repair.Unlocked
	return verdict
}

func (c *content) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !c.repairer.Allowed {
		return nil, fault.Usage("salvage-not-asked")
	}
	file := c.current()
	stream, err := c.stream(file, c.repairer)
	chunks, size := c.measure(file)
	if err != nil || chunks == 0 {
		return nil, err
	}
	stream.Keeps = c.keeps
	return stream.CopyRange(ctx, w, 0, size, chunks, true)
}

// keeps takes a chunk with a hole, or a last one, which is probably cut short.
func (c *content) keeps(m repair.Message) bool {
	isNonceWiped := bytes.HasSuffix(m.Nonce, []byte{0, 0})
	isLast := m.Offset+int64(len(m.Sealed)) == m.File.Size
	switch {
	case c.Cipher == crypt.AESSIV || isNonceWiped || !isLast && !m.ShowsItsDamage():
		return false
	case c.IsBare && m.Offset == int64(c.HeaderSize+c.NonceSize): // nothing has shown that the key is this file's
		ciphertext, _, _ := bytes.Cut(m.Sealed, make([]byte, crypt.TagSize))
		return repair.LooksDecrypted(m.Key.DecryptUnauthenticated(m.Nonce, ciphertext))
	}
	return true
}
