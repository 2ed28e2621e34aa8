// Package locksum reads Locksum's data folder and its exports: lines of text in
// a Fernet token or an AES-GCM message, with the salt in a file of its own.
package locksum

import (
	"bytes"
	"context"
	"embed"
	"fmt"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Locksum's row in the table of formats.
var Format = format.Format{
	Name:             "locksum",
	DisplayName:      "Locksum",
	Kind:             format.Passwords,
	Messages:         messages,
	Sniff:            sniff,
	Describe:         describe,
	ExplainCompanion: explainCompanion,
	// A tag, or the token's MAC, binds all the lines and their end.
	Checks: repair.Checks{Bits: 128},
}

const (
	tokenStart = "gAAAAA" // a Fernet version byte and a 32-bit time, in base64
	saltSize   = 16
	nonceSize  = 12

	kdfPBKDF2 = 0
	kdfScrypt = 1
)

func sniff(head format.Head) bool {
	version, isVersioned := bytes.CutPrefix(head.Bytes, []byte("LSV"))
	hasNumber := isVersioned && len(version) > 0 && version[0] >= '0' && version[0] <= '9'
	return hasNumber || head.StartsWith(tokenStart, "LSVX")
}

type locked struct {
	companions
	file       *input.File
	version    string
	bodyOffset int
	kdfs       []byte // an export does not say which
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	head := file.Head()
	l := &locked{file: file, version: string(head[:4]), bodyOffset: 5}
	l.saltsOfCopies = func() []salt { return nil }
	v := &format.Vault{Unlock: l.unlock}
	v.Info = vault.Info{Cipher: "Fernet (AES-128-CBC, HMAC-SHA-256)", Credential: vault.Passphrase}
	smallestBody := smallestToken
	switch l.version {
	case tokenStart[:4]:
		l.version = "0"
		l.bodyOffset = 0
		l.kdfs = []byte{kdfPBKDF2}
	case "LSVX":
		l.bodyOffset = 4 + saltSize
		l.kdfs = []byte{kdfPBKDF2, kdfScrypt}
	case "LSV2":
		v.Info.Cipher = string(crypt.GCM)
		smallestBody = nonceSize + crypt.TagSize
	case "LSV1":
	default:
		return v, fault.Unsupported("newer-version", "Locksum", l.version)
	}
	v.Info.Version = l.version
	v.Header = repair.First(int64(l.bodyOffset + tokenHeaderSize))
	if l.version == "LSV2" {
		v.Header = repair.First(int64(l.bodyOffset + nonceSize))
	}
	if len(head) < l.bodyOffset+smallestBody {
		return v, fault.Damaged("cut-short", file.Name)
	}
	if l.kdfs == nil {
		l.kdfs = head[4:5]
		if head[4] > kdfScrypt {
			return v, fault.Unsupported("unknown-setting", "Locksum", fmt.Sprint("KDF ", head[4]))
		}
	}
	v.KDF = l.cost()

	if l.isExport() {
		l.salts = []salt{{bytes: head[4:l.bodyOffset]}}
		return v, file.CheckFitsMemory()
	}
	if err := l.find(file, candidate.Set); err != nil {
		return v, err
	}
	v.Companions = l.files
	return v, file.CheckFitsMemory()
}

func (l *locked) isExport() bool { return l.version == "LSVX" }

// cost covers both KDFs where the file does not say which one it has.
func (l *locked) cost() crypt.Cost {
	if !slices.Contains(l.kdfs, kdfScrypt) {
		return pbkdf2(nil).Cost()
	}
	cost := scrypt(nil).Cost()
	if slices.Contains(l.kdfs, kdfPBKDF2) {
		cost.Text = pbkdf2(nil).String() + " / " + cost.Text
	}
	return cost
}

func pbkdf2(salt []byte) crypt.PBKDF2 {
	return crypt.PBKDF2{Hash: crypt.SHA256, Iterations: 480_000, Salt: salt}
}

func scrypt(salt []byte) crypt.Scrypt { return crypt.Scrypt{N: 16384, R: 8, P: 1, Salt: salt} }

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	data, err := l.file.ReadAll()
	if err != nil {
		return nil, err
	}
	for _, salt := range slices.Concat(l.salts, l.saltsOfCopies()) {
		for _, kdf := range l.kdfs {
			derive := pbkdf2(salt.bytes).Key
			if kdf == kdfScrypt {
				derive = scrypt(salt.bytes).Key
			}
			derived, err := derive(ctx, key.Deriver, key.Passphrase)
			if err != nil {
				return nil, err
			}
			if read := l.tryKey(ctx, key.Test, data, derived); read != nil {
				return salt.explain(read), nil
			}
		}
	}

	if l.brokenSalt != nil {
		return nil, fault.Damaged("locksum-salt-damaged", l.brokenSalt.Name)
	}
	if l.passHash == nil {
		return nil, fault.Wrong("wrong-or-other-salt")
	}
	isRight, err := l.passHash.matches(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	if !isRight {
		return nil, fault.Wrong("wrong-passphrase")
	}
	return func(context.Context, *repair.Repairer) (*vault.Contents, error) {
		return nil, fault.Damaged("locksum-right-but-unreadable", l.file.Name)
	}, nil
}

// tryKey returns nil for a wrong key.
func (l *locked) tryKey(ctx context.Context, test repair.KeyTest, data, key []byte) format.Read {
	if l.version != "LSV2" {
		return l.tryToken(test, data, key)
	}
	start := l.bodyOffset + nonceSize
	m := repair.Message{
		Key:    crypt.GCM.Key(key),
		Nonce:  data[l.bodyOffset:start],
		Sealed: data[start:],
		File:   l.file,
		Offset: int64(start),
	}
	return format.UnlockMessage(ctx, test, m, linesParser)
}
