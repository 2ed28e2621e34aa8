package repair

import (
	"bytes"

	"rescate/core/vault"
)

// ShowsItsDamage reports whether a wiped stretch or a cut explains why the tag fails.
// Otherwise any of the message's bytes could be wrong.
func (m Message) ShowsItsDamage() bool {
	return m.Cut || HasHole(m.Sealed)
}

// SalvageChunk fills plain with what is left of one damaged piece of a file, and returns its gaps.
func SalvageChunk(m Message, plain []byte) (gaps []vault.Gap) {
	clear(plain)
	ciphertext := m.Sealed[:min(len(m.Sealed), len(plain))]
	holes := ZeroRuns(ciphertext)
	copy(plain, m.Key.DecryptUnauthenticated(m.Nonce, ciphertext))
	at := int64(0)
	lostEnd := vault.Gap{Start: int64(len(ciphertext)), End: int64(len(plain))}
	for _, hole := range append(holes, lostEnd) {
		clear(plain[hole.Start:hole.End])
		gaps = AddGap(gaps, vault.Gap{Start: at, End: hole.Start, Unverified: true})
		gaps = AddGap(gaps, hole)
		at = hole.End
	}
	return gaps
}

// AddGap appends a gap, or extends the last gap if the two touch and are of the same kind.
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

// ZeroRuns returns the stretches of ciphertext that have been wiped.
func ZeroRuns(ciphertext []byte) (runs []vault.Gap) {
	for at := 0; ; {
		start := bytes.Index(ciphertext[at:], make([]byte, convincingZeros))
		if start < 0 {
			return runs
		}
		start += at
		at = len(ciphertext) - len(bytes.TrimLeft(ciphertext[start:], "\x00"))
		runs = append(runs, vault.Gap{Start: int64(start), End: int64(at)})
	}
}
