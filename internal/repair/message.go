// Package repair handles a tag that fails. It tells a right key from a wrong one, and repairs damage exactly.
// Where the damage is too great to repair, it salvages what is left.
//
// A repair is a proposal that the vault's own [Checks] confirm; confirm.go decides that. A reader calls
// [Repairer.Repair] for damage within one message, and can then read on.
// The reader reports any other damage as a [Clue], and [Repairer.Search] reads the file again for each proposal.
package repair

import (
	"bytes"
	"context"
	"crypto/subtle"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// A Message is one AEAD message of a vault, and where it is stored.
type Message struct {
	Key                       crypt.Key
	Nonce, Associated, Sealed []byte
	Cut                       bool // the end is known to be missing
	Padded                    bool // the plaintext may end in a run of zeros
	Trailer                   int  // bytes after the tag that belong to the vault
	File                      *input.File
	Offset                    int64 // of Sealed within File
}

const (
	// The chance that a random byte continues a run of text is under 0.47, and 0.47⁹⁶ < 2⁻¹⁰⁴.
	convincingText  = 96
	convincingZeros = 16
	lookedAt        = 4 << 20
	// A message longer than this still has convincing text after one burst of damage.
	shortMessage = 4 * convincingText
)

// LooksDecrypted reports whether data holds a run of text or of padding that a
// wrong key would not give. docs/security.md works out the chance of a mistake.
func LooksDecrypted(data []byte) bool {
	data = data[:min(len(data), lookedAt)]
	hasText := text.LongestRun(data, convincingText) >= convincingText
	return hasText || bytes.Contains(data, make([]byte, convincingZeros))
}

// Open returns the plaintext if the tag holds.
func (m Message) Open() ([]byte, bool) { return m.Key.Open(m.Nonce, m.Sealed, m.Associated) }

// A KeyTest says how hard [Message.KeyFits] tries.
type KeyTest int

const (
	// Strict takes the message as it is. A trial must use it: the trial is already a guess
	// at the damage, and more guesses on top of it would multiply the chance of a false repair.
	Strict KeyTest = iota
	// Lenient also guesses at a shifted start, a short burst and a lost end.
	Lenient
	// Brief is Lenient for one of many guesses. It judges a long message by its start.
	Brief
)

// RulesOut reports whether the start of a long text already shows a wrong key. It spares a guess a pass over all of it.
// A lost sector or two at the start leave enough to show a right key.
func (test KeyTest) RulesOut(sealed []byte, decrypt func(start []byte) []byte) bool {
	const briefLook = 16 << 10
	return test == Brief && len(sealed) > 2*briefLook && !LooksDecrypted(decrypt(sealed[:briefLook]))
}

// KeyFits reports whether the key is right for a message whose tag fails.
func (m Message) KeyFits(ctx context.Context, test KeyTest) bool {
	start := m.Sealed[:min(len(m.Sealed), lookedAt)]
	if LooksDecrypted(m.Key.DecryptUnauthenticated(m.Nonce, start)) {
		return true
	}
	if len(start) == 0 || test == Strict {
		return false
	}
	start = start[:min(len(start), shortMessage)]
	for _, shifted := range [][]byte{start[1:], append([]byte{0}, start...)} {
		if LooksDecrypted(m.Key.DecryptUnauthenticated(m.Nonce, shifted)) {
			return true
		}
	}
	if len(m.Sealed) <= shortMessage && m.Repairable(ctx) {
		return true
	}
	m.Sealed = start
	_, hasEnd := findEnd(ctx, m)
	return hasEnd
}

// Repairable reports whether one short burst explains the failed tag, which also proves the key.
func (m Message) Repairable(ctx context.Context) bool {
	const longest = 3 // kept small, because many keys may be tested this way
	_, found := locate(ctx, m, longest)
	return found
}

// Diagnose says where a message with the right key is damaged, as far as that shows.
func (m Message) Diagnose() error {
	if m.Cut {
		return fault.Damaged("right-but-cut", m.File.Name)
	}
	if holes := ZeroRuns(m.Sealed); len(holes) > 0 {
		first := m.Offset + holes[0].Start
		last := m.Offset + holes[len(holes)-1].End - 1
		return fault.Damaged("right-but-zeroed", m.File.Name, first, last)
	}
	return fault.Damaged("right-but-changed", m.File.Name)
}

// Repair returns the authentic plaintext of a message whose damage is one short burst, or lies only in its padding.
// It records the repair. It does nothing unless the user asked for repairs.
func (r *Repairer) Repair(ctx context.Context, m Message) ([]byte, bool) {
	if !r.Allowed {
		return nil, false
	}
	sealed, changed, found := proposeWithin(ctx, m)
	if !found {
		return nil, false
	}
	m.Sealed = sealed
	plain, authentic := m.Open()
	if authentic {
		r.Patch(m.File, m.Offset+changed.Start, sealed[changed.Start:changed.End])
	}
	return plain, authentic
}

func proposeWithin(ctx context.Context, m Message) (sealed []byte, changed Span, found bool) {
	b, found := locate(ctx, m, longestBurst(len(m.Sealed)))
	if !found {
		sealed, found = withPaddingRestored(ctx, m)
		return sealed, Span{End: int64(len(sealed))}, found
	}
	sealed = bytes.Clone(m.Sealed)
	repaired := sealed[b.offset:][:len(b.mask)]
	subtle.XORBytes(repaired, repaired, b.mask)
	return sealed, Span{int64(b.offset), int64(b.offset + len(b.mask))}, true
}
