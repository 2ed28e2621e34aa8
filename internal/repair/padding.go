package repair

import (
	"bytes"
	"context"
	"slices"

	"rescate/internal/crypt"
)

// withPaddingRestored returns the message as it was, if all of its damage lies in the zeros that end its plaintext.
func withPaddingRestored(ctx context.Context, m Message) (sealed []byte, found bool) {
	size := len(m.Sealed) - crypt.TagSize
	if !m.Padded || m.Cut || size < 0 {
		return nil, false
	}
	damaged := m.Key.DecryptUnauthenticated(m.Nonce, m.Sealed[:size])
	var starts []int64
	for _, run := range slices.Concat(ZeroRuns(m.Sealed[:size]), ZeroRuns(damaged)) {
		starts = append(starts, run.Start)
	}
	// Try the latest start first. Each later try clears more bytes, so nothing has to be restored.
	slices.Sort(starts)
	slices.Reverse(starts)
	const mostTries = 64
	for _, start := range starts[:min(len(starts), mostTries)] {
		clear(damaged[start:])
		sealed = m.Key.Seal(sealed[:0], m.Nonce, damaged, m.Associated)
		found = bytes.Equal(sealed[size:], m.Sealed[size:])
		if found || ctx.Err() != nil {
			break
		}
	}
	return sealed, found
}
