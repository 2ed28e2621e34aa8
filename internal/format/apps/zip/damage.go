package zip

import (
	"context"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// examine checks the small members, and tells of the first that fails. In a large one no search could find the change.
func (l *locked) examine(ctx context.Context, r *repair.Repairer, key format.Key) error {
	const largest = 256 << 10
	isProposal := r.Trial != nil && r.Trial.IsProposal
	for _, m := range l.members {
		span := repair.Span{Start: m.start, End: m.start + m.stored}
		if isProposal && span.End < r.Trial.Since {
			continue
		}
		// The search lets a proposal derive no key, so every member's is derived here, even after the damage.
		c := content{member: m, key: key}
		d, err := c.open(progress.With(ctx, nil))
		if isFatal(err) {
			return err
		}
		isInReach := err == nil && span.End <= l.file.Size && d.span.Start <= d.span.End
		switch {
		case !isInReach || m.keySize == 0 || m.stored > largest || r.HasSuspects():
		case c.isAuthentic(ctx, d):
			r.Passed(span)
		default:
			r.Suspect(c.clue(d))
		}
		if isProposal && r.HasSuspects() {
			break
		}
	}
	return ctx.Err()
}

func (c content) clue(d *decryption) repair.Clue {
	mac := repair.Span{Start: d.span.End, End: d.span.End + macSize}
	clue := repair.Clue{Span: repair.Span{Start: d.span.Start, End: mac.End}, Near: repair.At(mac)}
	clue.Hashed = func() *repair.Hashed {
		ciphertext := make([]byte, d.span.End-d.span.Start)
		_ = c.archive.Fill(ciphertext, d.span.Start) // no change then gives the MAC
		return &repair.Hashed{
			Hash:     crypt.SHA1,
			Key:      d.macKey,
			Sum:      c.storedMAC(d),
			Stored:   ciphertext,
			Covered:  repair.Span{End: int64(len(ciphertext))},
			OffsetOf: func(at int) int64 { return d.span.Start + int64(at) },
		}
	}
	return clue
}
