// Package pwsafe reads version 3 of Password Safe's format.
package pwsafe

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"embed"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Password Safe's row in the table of formats.
var Format = format.Format{
	Name:        "pwsafe",
	DisplayName: "Password Safe",
	OtherNames:  []string{"pwSafe", "PasswdSafe", "Strongbox", "Password Gorilla"},
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       format.Magic(magic),
	Describe:    describe,
	// One MAC binds the values, but not their types or the padding: see weakBlocks.
	Checks: repair.Checks{Bits: 256, Scope: repair.ValuesOnly},
}

const (
	magic       = "PWS3"
	endMark     = "PWS3-EOFPWS3-EOF"
	headerSize  = 152
	trailerSize = len(endMark) + sha256.Size
	blockSize   = 16
)

type locked struct {
	file                   *input.File
	kdf                    crypt.RepeatedSHA256
	check, wrappedKeys, iv []byte
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	l := &locked{file: candidate.File}
	c := format.LittleEndian(l.file.Head()[len(magic):])
	l.kdf.Salt = c.Bytes(32)
	l.kdf.Rounds = c.Uint(4)
	l.check = c.Bytes(sha256.Size)
	l.wrappedKeys = c.Bytes(2 * crypt.KeySize)
	l.iv = c.Bytes(blockSize)

	v := &format.Vault{Unlock: l.unlock}
	v.Info = vault.Info{Version: "3", Cipher: "Twofish-CBC, HMAC-SHA-256", Credential: vault.Passphrase}
	v.KDF = l.kdf.Cost()
	v.Header = repair.First(headerSize)
	if c.Short {
		return v, fault.Damaged("cut-short", l.file.Name)
	}
	if err := l.kdf.Check(); err != nil {
		return v, err
	}
	return v, l.file.CheckFitsMemory()
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	for _, passphrase := range format.InCodePages(key.Passphrase) {
		stretched, err := l.kdf.Key(ctx, key.Deriver, passphrase)
		if err != nil {
			return nil, err
		}
		if repair.NearlyEqual(crypt.SHA256.Sum(stretched), l.check) {
			return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
				return l.read(r, l.unwrapKeys(stretched))
			}, nil
		}
	}
	return nil, fault.Wrong("wrong-pwsafe-key")
}

type keys struct{ cipher, mac []byte }

// unwrapKeys undoes ECB, which is CBC on each block alone with an IV of zeros.
func (l *locked) unwrapKeys(stretched []byte) keys {
	decrypt := crypt.TwofishCBC(stretched)
	var both []byte
	for at := 0; at < len(l.wrappedKeys); at += blockSize {
		block := l.wrappedKeys[at : at+blockSize]
		both = append(both, decrypt(make([]byte, blockSize), block)...)
	}
	return keys{cipher: both[:crypt.KeySize], mac: both[crypt.KeySize:]}
}

func (l *locked) read(r *repair.Repairer, k keys) (*vault.Contents, error) {
	data, err := l.file.ReadAll()
	if err != nil {
		return nil, err
	}
	ciphertext, after, hasEnd := bytes.Cut(data[headerSize:], []byte(endMark))
	body := split(crypt.TwofishCBC(k.cipher)(l.iv, ciphertext))
	isWhole := body.isSound && len(ciphertext)%blockSize == 0
	if isWhole && hmac.Equal(body.mac(k.mac), after[:min(len(after), sha256.Size)]) {
		r.BindsWeakly(body.weakBlocks()...)
		contents := contentsOf(body.records, r.Budget())
		end := headerSize + len(ciphertext) + trailerSize
		contents.Warnings = append(contents.Warnings, format.TrailingBytes(l.file, int64(end))...)
		return contents, nil
	}

	hasPartOfEnd := bytes.Contains(data[max(len(data)-trailerSize-1, headerSize):], []byte(endMark[:7]))
	where := repair.Message{Sealed: ciphertext, Cut: !hasEnd && !hasPartOfEnd, File: l.file, Offset: headerSize}
	clue := l.clue(body)
	clue.IsLarge = where.Cut
	r.Suspect(clue)
	return r.Salvage(where.Diagnose(), func() *vault.Contents { return contentsOf(body.records, r.Budget()) })
}

// clue points to where the fields stop making sense. Noise in a binary value does not show.
func (l *locked) clue(b body) repair.Clue {
	noise := int64(headerSize + b.soundLength)
	near := repair.At(
		repair.Span{Start: noise - 2*blockSize, End: noise + 2*blockSize},
		repair.Span{Start: l.file.Size - int64(trailerSize), End: l.file.Size},
	)
	return repair.Clue{Span: repair.Span{Start: headerSize, End: l.file.Size}, Near: near, TriesEveryBit: true}
}
