// Package locksum reads Locksum's data folder and its exports: lines of text in
// a Fernet token or an AES-GCM message, with the salt in a file of its own.
package locksum

import (
	"bytes"
	"context"
	"embed"
	"fmt"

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
	Messages:         messages,
	Sniff:            sniff,
	Describe:         describe,
	ExplainCompanion: explainCompanion,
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
	v := &format.Vault{Info: vault.Info{Cipher: "Fernet (AES-128-CBC, HMAC-SHA-256)", Credential: vault.Passphrase}, Unlock: l.unlock}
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
	if len(head) < l.bodyOffset+smallestBody {
		return v, fault.Damaged("cut-short", file.Name)
	}
	if l.kdfs == nil {
		l.kdfs = head[4:5]
		if head[4] > kdfScrypt {
			return v, fault.Unsupported("unknown-setting", "Locksum", fmt.Sprint("KDF ", head[4]))
		}
	}
	for _, kdf := range l.kdfs {
		if v.Info.KDF != "" {
			v.Info.KDF += " / "
		}
		if kdf == kdfScrypt {
			v.Info.KDF = v.Info.KDF + scrypt(nil).String()
			v.Info.KDFMemory = scrypt(nil).Memory()
		} else {
			v.Info.KDF += pbkdf2(nil).String()
		}
	}

	if l.version == "LSVX" {
		l.salts = [][]byte{head[4:l.bodyOffset]}
	} else if err := l.find(file, candidate.Set); err != nil {
		return v, err
	}
	v.Companions = l.files
	return v, file.CheckFitsMemory()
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
	for _, salt := range l.salts {
		for _, kdf := range l.kdfs {
			derive := pbkdf2(salt).Key
			if kdf == kdfScrypt {
				derive = scrypt(salt).Key
			}
			derived, err := derive(ctx, key.Passphrase)
			if err != nil {
				return nil, err
			}
			if read := l.tryKey(ctx, data, derived); read != nil {
				return read, nil
			}
		}
	}

	if l.passHash == nil {
		return nil, fault.Wrong("wrong-or-other-salt")
	}
	if right, err := l.passHash.matches(ctx, key.Passphrase); err != nil {
		return nil, err
	} else if !right {
		return nil, fault.Wrong("wrong-passphrase")
	}
	return func(context.Context, *repair.Repairer) (*vault.Contents, error) {
		return nil, fault.Damaged("locksum-right-but-unreadable", l.file.Name)
	}, nil
}

func (l *locked) tryKey(ctx context.Context, data, key []byte) format.Read {
	if l.version != "LSV2" {
		return l.tryToken(data, key)
	}
	start := l.bodyOffset + nonceSize
	m := repair.Message{Key: crypt.Key{Cipher: crypt.GCM, Bytes: key}, Nonce: data[l.bodyOffset:start], Sealed: data[start:], File: l.file, Offset: int64(start)}
	read := format.UnlockMessage(ctx, m, repair.Parser{Parse: parseLines, Salvage: salvageLines})
	if read == nil {
		return nil
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if plain, extra := openBeforeTrailer(m); extra > 0 {
			contents, err := parseLines(plain)
			contents.Warnings = append(contents.Warnings, fault.Note("trailing-bytes", l.file.Name, extra))
			return contents, err
		}
		return read(ctx, r)
	}
}

// openBeforeTrailer opens an LSV2 message that has other bytes after it. No
// length is stored, but the plaintext ends with the hash of its last line.
func openBeforeTrailer(m repair.Message) (plain []byte, extra int) {
	if _, authentic := m.Open(); authentic {
		return nil, 0
	}
	whole := m.Sealed
	m.Sealed = whole[:min(len(whole), endOfLines(m.Key.DecryptUnauthenticated(m.Nonce, whole))+crypt.TagSize)]
	if plain, authentic := m.Open(); authentic {
		return plain, len(whole) - len(m.Sealed)
	}
	return nil, 0
}
