// Package crypt holds the KDFs and ciphers. It is the only package that knows
// of fast paths: pure Go is the reference, and the fallback for each of them.
package crypt

import (
	"context"
	"runtime"

	"rescate/core/vault"
	"rescate/internal/work/memory"
)

// FastPaths is the seam through which a host offers faster primitives. Any of
// the functions may be nil.
type FastPaths struct {
	// Workers is how many key derivations can run at once.
	Workers int
	// Reserve readies size bytes, and threads for the given number of lanes, for the next key derivation.
	Reserve func(size int64, lanes int)
	// Release gives back what derivations have taken.
	Release func()

	// Argon2 fills the work area and returns the XOR of the lanes' last blocks.
	Argon2 func(ctx context.Context, area Argon2Area) ([]byte, error)
	// ScryptMix applies ROMix to one block of 128 × r bytes, in place.
	ScryptMix func(ctx context.Context, block []byte, n int) error
	PBKDF2    func(ctx context.Context, hash Hash, password, salt []byte, iterations, size int) ([]byte, error)
	// HashRepeated hashes unit over and over, cut to count bytes. It does that the given number of times, and joins the
	// digests. Each time, the input starts with one more zero byte.
	HashRepeated func(hash Hash, times int, unit []byte, count int) ([]byte, error)
	// AESRounds encrypts each 16-byte half of value, rounds times, in place.
	AESRounds func(key, value []byte, rounds uint64, onProgress func(done int64)) error
	// SHA256Rounds replaces digest with its SHA-256, fewer than 2³² times.
	SHA256Rounds func(digest *[32]byte, rounds uint64)
	// SHA256Batch returns the digests of a batch, joined. Up to Workers calls run at once.
	SHA256Batch func(batch SHA256Batch) ([]byte, error)

	// OpenGCM opens messages whose nonces have 12 bytes or more, and sets their Authentic.
	OpenGCM func(key []byte, messages []Message) error
	// OpenChaCha opens one ChaCha20-Poly1305 message.
	OpenChaCha func(key []byte, message *Message)
	// RunJobs does one operation on many messages.
	RunJobs func(op Operation, key []byte, jobs []Job) error
	// DecryptCBC decrypts AES blocks whose last one is all padding, and writes every block except the last.
	DecryptCBC func(key, iv, plain, sealed []byte) error
	HMAC       func(key, message []byte) ([]byte, error)
	BLAKE3     func(job *BLAKE3Job)
}

// fast is set once, before any other use of the package.
var fast FastPaths

// Reserve readies the memory and the threads for a key derivation while the user types.
func Reserve(size int64, lanes int) {
	if fast.Reserve != nil && (size > 0 || lanes > 1) {
		fast.Reserve(size, max(lanes, 1))
	}
}

// Release gives back what Reserve and the derivations have taken.
func Release() {
	if fast.Release != nil {
		fast.Release()
	}
}

// Workers returns how many key derivations of size bytes to run at once.
func Workers(size int64) int {
	if fast.Workers > 0 {
		return memory.Copies(size, fast.Workers)
	}
	return memory.Copies(size, runtime.GOMAXPROCS(0))
}

// settled reports whether a fast path's result stands. After any other error
// the reference takes over.
func settled(err error) bool {
	kind := vault.KindOf(err)
	return err == nil || kind == vault.Cancelled || kind == vault.OutOfMemory
}
