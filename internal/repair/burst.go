package repair

import (
	"bytes"
	"context"
	"math/bits"

	"rescate/internal/crypt"
)

// A burst is the error in a message: mask XORed over the bytes from offset on.
type burst struct {
	offset int
	mask   []byte
}

// longestBurst returns how many neighbouring bytes may be repaired in a message.
// There are fewer than size × 2^(8b) bursts of up to b bytes, and docs/security.md lets one search cover 2⁶⁰ bursts.
func longestBurst(size int) int { return (60 - bits.Len(uint(size))) / 8 }

// locate finds the one burst of at most longest bytes that explains why a tag fails.
func locate(ctx context.Context, m Message, longest int) (burst, bool) {
	switch {
	case m.Cut || !m.Key.Cipher.IsLinear() || len(m.Sealed) < crypt.TagSize:
		return burst{}, false
	case m.Key.Cipher == crypt.GCM:
		return locateUnderGHASH(ctx, m, longest)
	}
	return locateUnderPoly1305(ctx, m, longest)
}

// shortBurst trims the zeros off an error at offset, and accepts it if it is short.
func shortBurst(offset int, mask []byte, longest int) (burst, bool) {
	rest := bytes.TrimLeft(mask, "\x00")
	found := burst{offset + len(mask) - len(rest), bytes.TrimRight(rest, "\x00")}
	return found, len(found.mask) > 0 && len(found.mask) <= longest
}
