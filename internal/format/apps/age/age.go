// Package age reads files encrypted with age, through filippo.io/age: with a
// passphrase or an identity file, binary or armored, streamed.
package age

import (
	"bytes"
	"context"
	"embed"
	"io"
	"path"
	"slices"
	"strings"

	"filippo.io/age"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is age's row in the table of formats.
var Format = format.Format{
	Name:             "age",
	DisplayName:      "age",
	OtherNames:       []string{"rage"},
	Kind:             format.Files,
	Messages:         messages,
	Sniff:            sniff,
	Describe:         describe,
	ExplainCompanion: explainCompanion,
	// A MAC binds the header. Each chunk has a tag, and the last one says that it is the last.
	Checks: repair.Checks{Bits: 128},
}

const (
	magic     = "age-encryption.org/"
	nonceSize = 16
	chunkSize = 64 << 10
)

func sniff(head format.Head) bool { return isEncrypted(head.Bytes) }

func isEncrypted(start []byte) bool { return bytes.HasPrefix(start, []byte(magic)) || isArmored(start) }

func isArmored(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head), []byte(armorStart)) }

func explainCompanion(file *input.File) error {
	head := string(file.Head())
	if strings.Contains(head, secretKeyPrefix) || strings.Contains(head, "# public key: age1") {
		return fault.Incomplete("age-only-identity", file.Name)
	}
	return nil
}

type locked struct {
	file    *input.File // without any armor
	armor   *armor      // nil where there is none
	header  []byte
	stanzas []*age.Stanza
}

// readHeader returns what it has found even after an error.
func readHeader(file *input.File) (*locked, error) {
	const longestHeader = 16 << 20
	l := &locked{file: file}
	var err error
	if isArmored(file.Head()) {
		l.armor, err = readArmor(file)
		if err != nil {
			return l, err
		}
		l.file = l.armor.binary()
	}
	if version := statedVersion(l.file); version != "" && version != "v1" {
		return l, fault.Unsupported("newer-version", "age", version)
	}
	l.header, err = age.ExtractHeader(io.LimitReader(l.file.Stream(), longestHeader))
	if err != nil {
		return l, orDamage(err, fault.Damaged("header-damaged", file.Name))
	}
	// The library shows a header's stanzas only to an identity.
	_, _ = age.DecryptHeader(l.header, identityFunc(func(stanzas []*age.Stanza) ([]byte, error) {
		l.stanzas = stanzas
		return nil, age.ErrIncorrectIdentity
	}))
	return l, nil
}

// statedVersion returns the end of a binary file's first line, if that has the form "v1".
func statedVersion(file *input.File) string {
	rest, isBinary := strings.CutPrefix(string(file.Head()), magic)
	version, _, _ := strings.Cut(rest, "\n")
	if !isBinary || len(version) != 2 || version[0] != 'v' {
		return ""
	}
	return version
}

func (l *locked) has(types ...string) bool {
	return slices.ContainsFunc(l.stanzas, func(s *age.Stanza) bool { return slices.Contains(types, s.Type) })
}

// headerSpans covers the nonce too. It looks for the header's last line itself, where the header does not parse.
func (l *locked) headerSpans() []repair.Span {
	const looksAt, lastLine, usual = 16 << 10, 49, 256
	size := len(l.header)
	if size == 0 {
		start, _ := l.file.Prefix(looksAt) // a failure has been reported
		size = max(bytes.Index(start, []byte("\n--- "))+lastLine, usual)
	}
	return repair.First(l.offsetInFile(int64(size + nonceSize)))
}

func (l *locked) offsetInFile(offset int64) int64 {
	if l.armor == nil {
		return offset
	}
	return l.armor.offsetOf(offset*4/3 + 1)
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	v := &format.Vault{Info: vault.Info{Version: "1", Cipher: string(crypt.ChaCha), Credential: vault.Passphrase}}
	l, err := readHeader(file)
	v.Header = l.headerSpans()
	if l.armor != nil {
		v.Info.Notes = l.armor.warnings
		v.Clues = l.armor.clues
	}
	if v.Clues != nil {
		v.Damage = fault.Damaged("age-armor-damaged", file.Name)
	}
	if err != nil {
		return v, err
	}
	v.Unlock = l.unlock
	switch {
	case l.has(scryptType):
		kdf, err := l.scryptCost()
		if err == nil {
			v.KDF = kdf.Cost()
		}
		return v, err
	case l.has("X25519", "mlkem768x25519"):
		v.Info.Credential, v.Info.KeyFile = vault.Identity, true
		v.NearMisses = nearMisses
		v.UnlockWork = 1 << 20 // a few operations on a curve
		return v, nil
	case len(l.stanzas) == 0:
		return v, fault.Damaged("header-damaged", file.Name)
	}
	return v, fault.Unsupported("age-recipient", l.stanzas[0].Type)
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	fileKey, err := l.fileKey(ctx, key)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		p, err := l.payload(fileKey, r)
		if err != nil {
			return nil, err
		}
		p.examine(ctx)
		name := l.file.Base()
		if extension := path.Ext(name); strings.EqualFold(extension, ".age") && extension != name {
			name = strings.TrimSuffix(name, extension)
		}
		return &vault.Contents{Files: []vault.File{{Path: name, Size: p.size, Data: p}}}, nil
	}, nil
}

// orDamage returns err if our own reading failed, and damage for any error of the library's.
func orDamage(err, damage error) error {
	if fault.IsWorded(err) || vault.KindOf(err) == vault.Cancelled {
		return err
	}
	return damage
}
