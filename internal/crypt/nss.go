package crypt

import (
	"context"
	"crypto/hmac"
	"crypto/sha1"
	"slices"
)

const (
	tripleDESKeySize = 24
	tripleDESIVSize  = 8
)

// NSSTripleDES is the KDF with which NSS sealed keys before it took up PBKDF2. It has one round.
type NSSTripleDES struct {
	Salt []byte
}

func (NSSTripleDES) String() string { return "SHA-1 (i=1)" }

// Cost describes one derivation.
func (n NSSTripleDES) Cost() Cost { return Cost{Function: "SHA-1", Text: n.String()} }

// KeyAndIV derives a 3DES key and its IV from secret.
func (n NSSTripleDES) KeyAndIV(ctx context.Context, deriver Deriver, secret []byte) (key, iv []byte, err error) {
	both, err := deriver.Derive(ctx, Derivation{
		ID:   keyID("NSS 3DES", n.Salt, secret),
		Size: tripleDESKeySize + tripleDESIVSize,
		run:  func(context.Context, bool) ([]byte, error) { return n.derive(secret), nil },
	})
	if err != nil {
		return nil, nil, err
	}
	return both[:tripleDESKeySize], both[tripleDESKeySize:], nil
}

func (n NSSTripleDES) derive(secret []byte) []byte {
	macKey := SHA1.Sum(secret, n.Salt)
	macOf := func(parts ...[]byte) []byte {
		mac := hmac.New(sha1.New, macKey)
		mac.Write(slices.Concat(parts...))
		return mac.Sum(nil)
	}
	padded := make([]byte, max(sha1.Size, len(n.Salt)))
	copy(padded, n.Salt)
	stream := slices.Concat(macOf(padded, n.Salt), macOf(macOf(padded), n.Salt))
	return slices.Concat(stream[:tripleDESKeySize], stream[len(stream)-tripleDESIVSize:])
}
