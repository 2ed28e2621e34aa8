// Package aescrypt reads the files of AES Crypt, in its formats 0 to 3.
package aescrypt

import (
	"embed"
	"strconv"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is AES Crypt's row in the table of formats.
var Format = format.Format{
	Name:        "aescrypt",
	DisplayName: "AES Crypt",
	OtherNames:  []string{"pyAesCrypt"},
	Kind:        format.Files,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	// One MAC binds the key, and another all the blocks. Nothing binds the length byte, which is listed as Unchecked.
	Checks: repair.Checks{Bits: 256},
}

func sniff(head format.Head) bool {
	if !head.StartsWith(magic) || len(head.Bytes) < startSize {
		return false
	}
	version, fifth := head.Bytes[len(magic)], head.Bytes[startSize-1]
	if version == 0 {
		return fifth <= blockSize
	}
	return version < ' ' && fifth == 0
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	l, err := readHeader(file)
	v := &format.Vault{}
	v.Info = vault.Info{
		Version:    strconv.Itoa(int(l.version)),
		Cipher:     "AES-256-CBC, HMAC-SHA-256",
		Credential: vault.Passphrase,
		KeyFile:    true,
	}
	if l.hasLengthByte() {
		v.Info.Protection = vault.SecretsOnly
		v.Info.Notes = []vault.Note{fault.Note("aescrypt-length")}
	}
	if err != nil {
		return v, err
	}
	v.Header = l.spans
	v.Unlock = l.unlock
	if !l.hasLengthByte() {
		v.KDF = l.pbkdf2().Cost()
		return v, l.pbkdf2().Check()
	}
	v.KDF = l.olderKDF().Cost()
	at := l.lengthByteAt(file.Size - l.trailerSize())
	v.Unchecked = []repair.Span{{Start: at, End: at + 1}}
	return v, nil
}
