package vaulttest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/output/extract"
)

// Words is a BIP-39 phrase.
const Words = "clip legend pumpkin entry attend novel dumb duck able differ drastic guilt"

// Random returns a seeded source.
func Random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, seed)) }

// Noise returns size bytes from random.
func Noise(random *rand.Rand, size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

// Selvum returns an iOS vault of any plaintext, under Words.
func Selvum(tb testing.TB, plain []byte) []byte {
	salt := Noise(Random(1), 16)
	nonce := Noise(Random(2), 12)
	kdf := crypt.PBKDF2{Hash: crypt.SHA512, Iterations: 600_000, Salt: salt}
	key, err := kdf.Key(context.Background(), Remembered, []byte(Words))
	Must(tb, err)
	header := slices.Concat([]byte("SELV\x00\x01\x01"), salt, nonce)
	header = binary.BigEndian.AppendUint32(header, uint32(len(plain)+crypt.TagSize))
	return crypt.Key{Cipher: crypt.GCM, Bytes: key}.Seal(header, nonce, plain, nil)
}

// Stored presents the files as a vault's content.
func (f Files) Stored() (files []vault.File) {
	for _, source := range f.Sources() {
		files = append(files, extract.Verbatim(source))
	}
	return files
}

// ZIP returns the files, deflated, in an archive.
func (f Files) ZIP(tb testing.TB) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range f.Names() {
		w, err := archive.Create(name)
		Must(tb, err)
		_, err = w.Write(f[name])
		Must(tb, err)
	}
	Must(tb, archive.Close())
	return out.Bytes()
}

// Gzip compresses data.
func Gzip(tb testing.TB, data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(data)
	Must(tb, err)
	Must(tb, w.Close())
	return out.Bytes()
}
