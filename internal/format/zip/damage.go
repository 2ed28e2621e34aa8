package zip

import (
	"context"

	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// examine tells of the first small member whose MAC fails. Only in such a one could a search find the change.
// It fails for a proposal that only puts a member out of reach, as a change to the directory can.
func (l *locked) examine(ctx context.Context, r *repair.Repairer, passphrase []byte) error {
	const largest = 256 << 10
	isProposal := r.Trial != nil && r.Trial.IsProposal
	for _, m := range l.members {
		end := m.start + m.stored
		if isProposal && end < r.Trial.Since {
			continue
		}
		c := content{member: m, passphrase: passphrase}
		d, err := c.open(progress.With(ctx, nil))
		if isFatal(err) {
			return err
		}
		isInReach := err == nil && end <= l.file.Size && d.span.Start <= d.span.End
		canBeChecked := isInReach && m.keySize > 0 && m.stored <= largest
		if canBeChecked && !c.isAuthentic(ctx, d) {
			r.Suspect(c.clue(d))
			break
		}
		wasSuspect := isProposal && m.start <= r.Trial.Suspect && r.Trial.Suspect < end
		if isProposal && !isInReach || wasSuspect && !canBeChecked {
			return fault.Damaged("zip-damaged", m.name)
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
