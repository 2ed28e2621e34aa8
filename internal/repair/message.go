// Package repair goes on where a tag fails: it tells a right key from a wrong
// one, repairs small damage exactly, and salvages what survives larger damage.
package repair

import (
	"bytes"
	"context"
	"crypto/subtle"

	"rescate/core/vault"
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
	File                      *input.File
	Offset                    int64 // of Sealed within File
}

const (
	// Noise continues a run of text by a chance under 0.47 a byte, and 0.47⁹⁶ < 2⁻¹⁰⁴.
	convincingText  = 96
	convincingZeros = 16
	lookedAt        = 4 << 20
	// Only a message this short can lack convincing text and still be one burst from whole.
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

// KeyFits reports whether the key is right for a message whose tag fails.
func (m Message) KeyFits(ctx context.Context) bool {
	start := m.Sealed[:min(len(m.Sealed), lookedAt)]
	if LooksDecrypted(m.Key.DecryptUnauthenticated(m.Nonce, start)) {
		return true
	}
	return len(m.Sealed) <= shortMessage && m.Repairable(ctx)
}

// Repairable reports whether one short burst explains the failed tag, which also proves the key.
func (m Message) Repairable(ctx context.Context) bool {
	_, found := locate(ctx, m)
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

// Repair returns the authentic plaintext of a message that is one burst from
// whole, if the user asked for repairs, and records the repair.
func (r *Repairer) Repair(ctx context.Context, m Message) ([]byte, bool) {
	if !r.Allowed {
		return nil, false
	}
	found, ok := locate(ctx, m)
	if !ok {
		return nil, false
	}
	m.Sealed = bytes.Clone(m.Sealed)
	repaired := m.Sealed[found.offset:][:len(found.mask)]
	subtle.XORBytes(repaired, repaired, found.mask)
	plain, authentic := m.Open()
	if authentic {
		r.Patch(m.File, m.Offset+int64(found.offset), repaired)
	}
	return plain, authentic
}

// A Parser turns a format's plaintext into contents.
type Parser struct {
	Parse   func(plain []byte) (*vault.Contents, error)
	Salvage func(damaged []byte) *vault.Contents
}

// RepairOrSalvage reads a message whose key is right and whose tag fails: repaired if it
// can be, else salvaged, but only if the user asked for that.
func (r *Repairer) RepairOrSalvage(ctx context.Context, m Message, parser Parser) (*vault.Contents, error) {
	if plain, repaired := r.Repair(ctx, m); repaired {
		return parser.Parse(plain)
	}
	return r.Salvage(m.Diagnose(), func() *vault.Contents {
		return parser.Salvage(m.Key.DecryptUnauthenticated(m.Nonce, m.Sealed))
	})
}

// Salvage returns what find gives, with every entry and file marked Unverified, and only if the
// user asked for it. Otherwise it returns damage. No format gives unauthenticated entries any other way.
func (r *Repairer) Salvage(damage error, find func() *vault.Contents) (*vault.Contents, error) {
	if !r.Allowed {
		return nil, damage
	}
	contents := find()
	markUnverified(contents.Entries)
	contents.Folders = nil // these two have no such mark
	contents.Original = nil
	for i := range contents.Files {
		contents.Files[i].Unverified = true
	}
	contents.Damage = append(contents.Damage, fault.NoteOf(damage), fault.Note("salvaged", len(contents.Entries)))
	return contents, nil
}

func markUnverified(entries []vault.Entry) {
	for i := range entries {
		entries[i].Unverified = true
		markUnverified(entries[i].Versions)
	}
}
