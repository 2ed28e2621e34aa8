package crypt

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"hash"

	"golang.org/x/crypto/ripemd160" //nolint:staticcheck // old OpenPGP files use it
)

// Hash names a hash function as WebCrypto does.
type Hash string

// The hashes of all formats.
const (
	MD5       Hash = "MD5"
	RIPEMD160 Hash = "RIPEMD-160"
	SHA1      Hash = "SHA-1"
	SHA224    Hash = "SHA-224"
	SHA256    Hash = "SHA-256"
	SHA384    Hash = "SHA-384"
	SHA512    Hash = "SHA-512"
)

// New starts a hash.
func (h Hash) New() hash.Hash {
	switch h {
	case MD5:
		return md5.New()
	case RIPEMD160:
		return ripemd160.New()
	case SHA1:
		return sha1.New()
	case SHA224:
		return sha256.New224()
	case SHA384:
		return sha512.New384()
	case SHA512:
		return sha512.New()
	}
	return sha256.New()
}

// Sum hashes parts, joined.
func (h Hash) Sum(parts ...[]byte) []byte {
	state := h.New()
	for _, part := range parts {
		state.Write(part)
	}
	return state.Sum(nil)
}
