package vaulttest

import (
	"bytes"
	"context"
	"crypto/sha3"
	"sync"
	"sync/atomic"

	"rescate/internal/crypt"
)

// Remembered derives each key once for all the tests of a package.
var Remembered crypt.Deriver = crypt.NewMemo(crypt.Direct)

// KDFs is a deriver that lets a test open a vault thousands of times. After Freeze, any new derivation
// gives noise at no cost. To a vault, that is just what a wrong passphrase or a changed salt gives.
type KDFs struct {
	known    sync.Map // from KeyID to key
	isUsed   atomic.Bool
	isFrozen atomic.Bool
	unknown  atomic.Int64
}

// Freeze ends the real derivations.
func (k *KDFs) Freeze() *KDFs {
	k.isFrozen.Store(true)
	return k
}

// IsIdle reports whether nothing was derived before Freeze.
func (k *KDFs) IsIdle() bool { return !k.isUsed.Load() }

// Unknown counts the derivations that have given noise.
func (k *KDFs) Unknown() int { return int(k.unknown.Load()) }

// Derive returns the real key, or noise for a new one after Freeze.
func (k *KDFs) Derive(ctx context.Context, d crypt.Derivation) ([]byte, error) {
	if key, isKnown := k.known.Load(d.ID); isKnown {
		return bytes.Clone(key.([]byte)), nil
	}
	if k.isFrozen.Load() {
		k.unknown.Add(1)
		return sha3.SumSHAKE128(d.ID[:], d.Size), nil
	}
	key, err := Remembered.Derive(ctx, d)
	if err != nil {
		return nil, err
	}
	k.isUsed.Store(true)
	k.known.Store(d.ID, bytes.Clone(key))
	return key, nil
}
