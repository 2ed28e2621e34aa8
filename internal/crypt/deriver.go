package crypt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"sync"
)

// A Deriver decides how a key derivation is run: now, from memory, or not at all.
// Every KDF takes one. It must allow parallel calls.
type Deriver interface {
	Derive(ctx context.Context, d Derivation) ([]byte, error)
}

// A Derivation is one run of a KDF whose cost has passed its check.
type Derivation struct {
	ID   KeyID
	Size int // of the key, in bytes

	sharesCores bool
	run         func(ctx context.Context, sharesCores bool) ([]byte, error)
}

// A KeyID is a hash of all the inputs of a derivation, so equal IDs give equal keys.
type KeyID [sha256.Size]byte

func keyID(inputs ...any) KeyID { return sha256.Sum256(fmt.Appendf(nil, "%x", inputs)) }

type deriverFunc func(ctx context.Context, d Derivation) ([]byte, error)

func (f deriverFunc) Derive(ctx context.Context, d Derivation) ([]byte, error) { return f(ctx, d) }

// Direct runs every derivation.
var Direct Deriver = deriverFunc(func(ctx context.Context, d Derivation) ([]byte, error) {
	return d.run(ctx, d.sharesCores)
})

// SideBySide returns a deriver for many derivations at once. Each of them then takes only one core.
func SideBySide(next Deriver) Deriver {
	return deriverFunc(func(ctx context.Context, d Derivation) ([]byte, error) {
		d.sharesCores = true
		return next.Derive(ctx, d)
	})
}

// A Memo is a Deriver that derives each key once, however often it is asked for.
type Memo struct {
	next Deriver
	keys sync.Map
}

// NewMemo returns an empty memo that gets new keys from next.
func NewMemo(next Deriver) *Memo { return &Memo{next: next} }

// Derive returns the remembered key, or derives it.
func (m *Memo) Derive(ctx context.Context, d Derivation) ([]byte, error) {
	if key, isKnown := m.recall(d.ID); isKnown {
		return key, nil
	}
	key, err := m.next.Derive(ctx, d)
	if err != nil {
		return nil, err
	}
	m.keys.Store(d.ID, bytes.Clone(key))
	return key, nil
}

// OnlyRemembered returns a deriver that fails with [NotRemembered] for any key that is not in the memo.
func (m *Memo) OnlyRemembered() Deriver {
	return deriverFunc(func(_ context.Context, d Derivation) ([]byte, error) {
		if key, isKnown := m.recall(d.ID); isKnown {
			return key, nil
		}
		return nil, NotRemembered(d.ID)
	})
}

func (m *Memo) recall(id KeyID) (key []byte, isKnown bool) {
	stored, isKnown := m.keys.Load(id)
	if !isKnown {
		return nil, false
	}
	return bytes.Clone(stored.([]byte)), true
}

// NotRemembered is the failure of a derivation that was not allowed to run.
type NotRemembered KeyID

func (NotRemembered) Error() string { return "the key has not been derived" }
