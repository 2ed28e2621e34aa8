// Kernels writes the two modules into a folder. kdf.wasm is for the helpers, with Argon2, scrypt and SHA-256 of
// four messages. stream.wasm is for the core, with ChaCha20, Poly1305, BLAKE3 and repeated SHA-256.
// Each holds only an inner loop; all else stays in Go, in package crypt.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"

	"rescate/wasm/internal/asm"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: kernels DIR")
	}
	var kdf, stream asm.Module
	argon2(&kdf)
	scrypt(&kdf)
	sha256Start(&kdf)
	sha256Blocks(&kdf)
	chacha20(&stream)
	poly1305(&stream)
	blake3(&stream)
	sha256Chain(&stream)
	if err := errors.Join(
		os.WriteFile(filepath.Join(os.Args[1], "kdf.wasm"), kdf.Binary(), 0o644),
		os.WriteFile(filepath.Join(os.Args[1], "stream.wasm"), stream.Binary(), 0o644),
	); err != nil {
		log.Fatal(err)
	}
}
