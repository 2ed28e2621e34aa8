// Package selvum reads Selvum's .sv vaults: one AES-GCM message of JSON under a
// key derived from twelve words.
package selvum

import (
	"context"
	"embed"
	"encoding/binary"
	"fmt"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Selvum's row in the table of formats.
var Format = format.Format{
	Name:        "selvum",
	DisplayName: "Selvum",
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       format.Magic(magic),
	Describe:    describe,
	// One tag binds the payload and its end. The header only leads to the key.
	Checks: repair.Checks{Bits: 128},
}

const (
	magic        = "SELV"
	lengthOffset = 35
	headerSize   = 39

	flagAndroid = 0
	flagIOS     = 1
)

type locked struct {
	file   *input.File
	nonce  []byte
	length int64 // of the payload, as the header states it
	derive func(ctx context.Context, deriver crypt.Deriver, words []byte) ([]byte, error)
}

// describe applies the spec's validation rules, in their order.
func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	v := &format.Vault{Info: vault.Info{Cipher: string(crypt.GCM), Credential: vault.Words}}
	v.Header = repair.First(headerSize)
	if file.Size < headerSize+crypt.TagSize {
		return v, fault.Damaged("cut-short", file.Name)
	}
	head := file.Head()
	header := format.BigEndian(head[len(magic):])
	version := header.Uint(2)
	flag := header.Uint(1)
	salt := header.Bytes(16)
	l := &locked{file: file}
	l.nonce = header.Bytes(12)
	l.length = int64(header.Uint(4))
	v.Info.Version = fmt.Sprint(version)
	if version != 1 {
		return v, fault.Unsupported("newer-version", "Selvum", version)
	}
	if !l.hasValidLength() {
		v.Damage = fault.Damaged("header-damaged", file.Name)
	} else if l.length > file.Size-headerSize {
		v.Damage = fault.Damaged("cut-short-by", file.Name, l.length-(file.Size-headerSize))
	}

	switch flag {
	case flagAndroid:
		kdf := crypt.Argon2{Passes: 3, KiB: 64 << 10, Lanes: 1, Salt: salt}
		v.KDF = kdf.Cost()
		l.derive = func(ctx context.Context, deriver crypt.Deriver, words []byte) ([]byte, error) {
			return kdf.Key(ctx, deriver, words, crypt.KeySize)
		}
	case flagIOS:
		kdf := crypt.PBKDF2{Hash: crypt.SHA512, Iterations: 600_000, Salt: salt}
		v.KDF = kdf.Cost()
		l.derive = kdf.Key
	default:
		if v.Damage != nil {
			return v, v.Damage
		}
		return v, fault.Unsupported("unknown-setting", "Selvum", fmt.Sprint("KDF ", flag))
	}
	v.Unlock = l.unlock
	return v, nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	data, err := l.file.Prefix(headerSize + limit.Selvum)
	if err != nil {
		return nil, err
	}
	derived, err := l.derive(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	toEnd := repair.Message{
		Key:    crypt.GCM.Key(derived),
		Nonce:  l.nonce,
		Sealed: data[headerSize:],
		File:   l.file,
		Offset: headerSize,
	}
	present := int64(len(toEnd.Sealed))

	// The length is not authenticated, so it may be all that is wrong.
	if l.length != present {
		if plain, authentic := toEnd.Open(); authentic {
			return l.readWithLength(present, plain), nil
		}
	}
	stated := toEnd
	if l.hasValidLength() {
		stated.Sealed = toEnd.Sealed[:min(l.length, present)]
		stated.Cut = l.length > present
	}
	parseAndWarn := func(plain []byte, b *budget.Budget) (*vault.Contents, error) {
		contents, err := parse(plain, b)
		if err == nil {
			trailing := format.TrailingBytes(l.file, headerSize+int64(len(stated.Sealed)))
			contents.Warnings = append(contents.Warnings, trailing...)
		}
		return contents, err
	}
	warningParser := repair.Parser{Parse: parseAndWarn, Salvage: salvage}
	if read := format.UnlockMessage(ctx, key.Test, stated, warningParser); read != nil {
		return read, nil
	}
	return nil, fault.Wrong("wrong-words")
}

func (l *locked) hasValidLength() bool { return l.length >= crypt.TagSize && l.length <= limit.Selvum }

// readWithLength repairs the header's length.
func (l *locked) readWithLength(length int64, plain []byte) format.Read {
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if !r.Allowed {
			return nil, fault.Damaged("header-damaged", l.file.Name)
		}
		r.Patch(l.file, lengthOffset, binary.BigEndian.AppendUint32(nil, uint32(length)))
		return parse(plain, r.Budget())
	}
}
