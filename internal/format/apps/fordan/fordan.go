// Package fordan reads and writes Fordan vaults: a folder of a header, an
// encrypted manifest and one encrypted blob for each file.
//
// No Fordan program is public. Where its spec can be read two ways, both are
// tried, and the AEAD says which was meant.
package fordan

import (
	"context"
	"crypto/hkdf"
	"crypto/sha256"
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

// Format is Fordan's row in the table of formats.
var Format = format.Format{
	Name:             "fordan",
	DisplayName:      "Fordan",
	Kind:             format.Files,
	Messages:         messages,
	Sniff:            format.Magic(headerMagic, blobMagic),
	Describe:         describe,
	Tree:             tree,
	ExplainCompanion: explainCompanion,
	PackingNotes:     []string{"fordan-list-alone"},
	Checks:           checks,
}

// A tag binds the header's key. Each chunk of a blob has a tag, and a hash in the clear binds the blob's end.
var checks = repair.Checks{Bits: 128}

const (
	headerMagic  = "FORDANV1"
	blobMagic    = "FORDANFB"
	headerName   = "vault.fvh"
	manifestName = "vault.fvm"

	version       = 1
	kdfArgon2id   = 1
	headerSize    = 151
	idSize        = 16
	wrapNonceSize = 24

	floorKiB    = 19_456
	floorPasses = 2
)

type locked struct {
	file                   *input.File
	set                    *input.Set
	kdf                    crypt.Argon2
	vaultID                []byte
	nonceField, wrappedKey []byte
	blobs                  []*input.File
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	if !isHeader(file) {
		return nil, nil
	}
	l := &locked{file: file, set: candidate.Set, blobs: blobsOf(file, candidate.Set)}
	c := format.LittleEndian(file.Head()[len(headerMagic):])
	stated := c.Uint(2)
	kdfID := c.Uint(1)
	hasVersion := !c.Short
	l.kdf.KiB = c.Uint(4)
	l.kdf.Passes = c.Uint(4)
	l.kdf.Lanes = c.Uint(4)
	l.vaultID = c.Bytes(idSize)
	l.kdf.Salt = c.Bytes(32)
	l.nonceField = c.Bytes(32)
	l.wrappedKey = c.Bytes(crypt.KeySize + crypt.TagSize)

	v := &format.Vault{Companions: l.blobs, Unlock: l.unlock, KDF: l.kdf.Cost()}
	v.Header = repair.First(headerSize)
	v.Info = vault.Info{
		Version:    fmt.Sprint(stated),
		Cipher:     fmt.Sprintf("%s; %s / %s", crypt.XChaCha, crypt.ChaCha, crypt.GCM),
		Credential: vault.Passphrase,
	}
	switch {
	case hasVersion && stated != version:
		return v, fault.Unsupported("newer-version", "Fordan", stated)
	case c.Short:
		return v, fault.Damaged("cut-short", file.Name)
	case kdfID != kdfArgon2id:
		return v, fault.Unsupported("unknown-setting", "Fordan", fmt.Sprint("KDF ", kdfID))
	case l.kdf.KiB < floorKiB || l.kdf.Passes < floorPasses || l.kdf.Lanes < 1:
		return v, fault.Unsupported("fordan-below-floor", l.kdf)
	}
	if err := l.kdf.Check(); err != nil {
		return v, err
	}
	if len(l.blobs) == 0 {
		return v, fault.Incomplete("fordan-manifest-missing")
	}
	if isListAlone(l.blobs) {
		v.Info.Notes = append(v.Info.Notes, fault.Note("fordan-list-alone"))
	}
	return v, nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	// The spec does not say at which end of its field the nonce lies.
	atStart := l.nonceField[:wrapNonceSize]
	atEnd := l.nonceField[len(l.nonceField)-wrapNonceSize:]
	for _, nonce := range [][]byte{atStart, atEnd} {
		master, authentic := crypt.XChaCha.Key(derived).Open(nonce, l.wrappedKey, l.vaultID)
		if !authentic {
			continue
		}
		return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
			o := &opened{locked: l, keys: keyTree{master, l.vaultID}, repairer: r}
			return o.read(ctx)
		}, nil
	}
	return nil, fault.Wrong("wrong-or-header")
}

type keyTree struct{ master, vaultID []byte }

func expand(secret, salt []byte, info string) []byte {
	key, _ := hkdf.Key(sha256.New, secret, salt, info, crypt.KeySize) // only a longer key can fail
	return key
}

func (k keyTree) manifest() []byte { return expand(k.master, k.vaultID, "fordan/manifest") }

func (k keyTree) file(dir, name string, idSalt []byte) []byte {
	dirKey := expand(k.master, k.vaultID, "fordan/dir/"+dir)
	return expand(dirKey, idSalt, "fordan/file/"+name)
}
