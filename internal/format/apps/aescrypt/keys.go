package aescrypt

import (
	"bytes"
	"context"
	"crypto/hmac"
	"encoding/binary"
	"slices"
	"unicode/utf16"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/text"
)

func (l *locked) pbkdf2() crypt.PBKDF2 {
	return crypt.PBKDF2{Hash: crypt.SHA512, Iterations: l.rounds, Salt: l.iv}
}

func (l *locked) olderKDF() crypt.AESCryptKDF { return crypt.AESCryptKDF{IV: l.iv} }

// A secret is a passphrase, typed or from a key file.
type secret struct {
	passphrase []byte
	warnings   []vault.Note // to give if it opens the file
}

// secretsOf lists both where both were given. A file has only one, so the owner is told which.
func secretsOf(key format.Key) []secret {
	switch {
	case key.File == nil:
		return []secret{{passphrase: key.Passphrase}}
	case len(key.Passphrase) == 0:
		return []secret{{passphrase: passphraseIn(key.File)}}
	}
	return []secret{
		{key.Passphrase, []vault.Note{fault.Note("aescrypt-key-file-unused")}},
		{passphraseIn(key.File), []vault.Note{fault.Note("aescrypt-passphrase-unused")}},
	}
}

// passphraseIn returns a key file's first line, in UTF-8.
func passphraseIn(keyFile []byte) []byte {
	line := text.Decode(keyFile[:min(len(keyFile), limit.Passphrase)])
	if end := bytes.IndexAny(line, "\x00\r\n"); end >= 0 {
		return line[:end]
	}
	return line
}

// encodings returns the bytes that the app may have given its KDF.
func (l *locked) encodings(passphrase []byte) [][]byte {
	if l.version == 3 {
		return [][]byte{passphrase}
	}
	var proper, widened []byte
	for _, unit := range utf16.Encode(bytes.Runes(passphrase)) {
		proper = binary.LittleEndian.AppendUint16(proper, unit)
	}
	// A build for Linux without iconv takes each byte for one character.
	for _, b := range passphrase {
		widened = append(widened, b, 0)
	}
	if !utf8.Valid(passphrase) || bytes.Equal(proper, widened) {
		return [][]byte{widened}
	}
	return [][]byte{proper, widened}
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derive, open := l.olderKDF().Key, l.openSealedKey
	switch l.version {
	case 0:
		open = l.openWithoutSealedKey
	case 3:
		derive = l.pbkdf2().Key
	}
	for _, each := range secretsOf(key) {
		for _, encoded := range l.encodings(each.passphrase) {
			derived, err := derive(ctx, key.Deriver, encoded)
			if err != nil {
				return nil, err
			}
			b, err := open(ctx, key, derived)
			if err != nil {
				return nil, err
			}
			if b != nil {
				b.warnings = each.warnings
				return b.read, nil
			}
		}
	}
	switch {
	case key.File != nil:
		return nil, fault.Wrong("aescrypt-wrong-key-file")
	case l.version == 0:
		return nil, fault.Wrong("aescrypt-wrong-or-damaged", l.file.Name)
	}
	return nil, fault.Wrong("wrong-or-header")
}

// openSealedKey returns nil for a wrong key.
func (l *locked) openSealedKey(_ context.Context, _ format.Key, derived []byte) (*body, error) {
	covered := l.sealedKey
	if l.version == 3 {
		covered = slices.Concat(l.sealedKey, []byte{l.version})
	}
	if !hmac.Equal(crypt.HMAC(derived, covered), l.keyMAC) {
		return nil, nil
	}
	opened := crypt.DecryptCBC(derived, l.iv, l.sealedKey)
	return &body{locked: l, firstIV: opened[:blockSize], key: opened[blockSize:]}, nil
}

// openWithoutSealedKey is for format 0, where only the content can show that a key is right.
func (l *locked) openWithoutSealedKey(ctx context.Context, key format.Key, derived []byte) (*body, error) {
	const lookedAt = 64 << 10
	b := &body{locked: l, firstIV: l.iv, key: derived}
	isLenient := key.Test != repair.Strict
	found, err := b.findEnd(ctx, isLenient && !key.IsGuess)
	switch {
	case err != nil:
		return nil, err
	case found.mac != nil:
		return b, nil
	case !isLenient:
		return nil, nil
	}
	start, err := b.decrypt(l.start, l.wholeBlocksUpTo(min(l.file.Size, lookedAt)))
	if err != nil || !repair.LooksDecrypted(start) {
		return nil, err
	}
	return b, nil
}
