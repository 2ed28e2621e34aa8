package crypt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"sync"
)

type (
	memoKey           struct{}
	onlyRememberedKey struct{}
)

// A Memo holds derived keys. Its zero value is empty.
type Memo struct{ keys sync.Map }

// Remember returns a context in which each key is derived once, however often it is asked for.
// The keys stay in memo, which a later context may share.
func Remember(ctx context.Context, memo *Memo) context.Context {
	return context.WithValue(ctx, memoKey{}, memo)
}

// OnlyRemembered returns a context in which a new derivation fails with [NotRemembered].
func OnlyRemembered(ctx context.Context) context.Context {
	return context.WithValue(ctx, onlyRememberedKey{}, true)
}

// NotRemembered is the failure of a derivation that was not allowed. It is equal for equal inputs.
type NotRemembered [sha256.Size]byte

func (NotRemembered) Error() string { return "the key has not been derived" }

// remembered runs derive, unless the context has its result for these inputs.
func remembered(ctx context.Context, derive func() ([]byte, error), inputs ...any) ([]byte, error) {
	memo, remembers := ctx.Value(memoKey{}).(*Memo)
	if !remembers {
		return derive()
	}
	id := NotRemembered(sha256.Sum256(fmt.Appendf(nil, "%x", inputs)))
	if key, known := memo.keys.Load(id); known {
		return bytes.Clone(key.([]byte)), nil
	}
	if ctx.Value(onlyRememberedKey{}) != nil {
		return nil, id
	}
	key, err := derive()
	if err == nil {
		memo.keys.Store(id, bytes.Clone(key))
	}
	return key, err
}
