// Package age reads files encrypted with age, through filippo.io/age: with a
// passphrase or an identity file, binary or armored, streamed.
package age

import (
	"bufio"
	"bytes"
	"context"
	"embed"
	"io"
	"path"
	"slices"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"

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
	Messages:         messages,
	Sniff:            sniff,
	Describe:         describe,
	ExplainCompanion: explainCompanion,
}

const (
	magic     = "age-encryption.org/"
	nonceSize = 16
	chunkSize = 64 << 10
)

func sniff(head format.Head) bool { return isEncrypted(head.Bytes) }

func isEncrypted(start []byte) bool { return bytes.HasPrefix(start, []byte(magic)) || isArmored(start) }

func isArmored(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head), []byte(armor.Header)) }

func explainCompanion(file *input.File) error {
	head := string(file.Head())
	if strings.Contains(head, secretKeyPrefix) || strings.Contains(head, "# public key: age1") {
		return fault.Incomplete("age-only-identity", file.Name)
	}
	return nil
}

type locked struct {
	file    *input.File
	header  []byte
	stanzas []*age.Stanza
}

// binary returns the file from its start, without any armor.
func (l *locked) binary() io.Reader {
	stream := bufio.NewReaderSize(l.file.Stream(), int(min(l.file.Size, 1<<20)))
	if isArmored(l.file.Head()) {
		return armor.NewReader(stream)
	}
	return stream
}

func readHeader(file *input.File) (*locked, error) {
	const longestHeader = 16 << 20
	l := &locked{file: file}
	if version := statedVersion(file); version != "" && version != "v1" {
		return nil, fault.Unsupported("newer-version", "age", version)
	}
	var err error
	l.header, err = age.ExtractHeader(io.LimitReader(l.binary(), longestHeader))
	if err != nil {
		return nil, orDamage(err, fault.Damaged("header-damaged", file.Name))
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

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	v := &format.Vault{Info: vault.Info{Version: "1", Cipher: string(crypt.ChaCha), Credential: vault.Passphrase}}
	l, err := readHeader(file)
	if err != nil {
		return v, err
	}
	v.Unlock = l.unlock
	switch {
	case l.has(scryptType):
		kdf, err := l.scryptCost()
		if err == nil {
			v.Info.KDF = kdf.String()
			v.Info.KDFMemory = kdf.Memory()
		}
		return v, err
	case l.has("X25519", "mlkem768x25519"):
		v.Info.Credential, v.Info.KeyFile = vault.Identity, true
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
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		size, err := l.plainSize()
		if err != nil {
			return nil, err
		}
		name := l.file.Base()
		if extension := path.Ext(name); strings.EqualFold(extension, ".age") && extension != name {
			name = strings.TrimSuffix(name, extension)
		}
		file := vault.File{Path: name, Size: size, Data: &payload{l, fileKey, r.Allowed}}
		return &vault.Contents{Files: []vault.File{file}}, nil
	}, nil
}

// plainSize is exact for a file that is whole. Armor has to be read through.
func (l *locked) plainSize() (int64, error) {
	size := l.file.Size
	if isArmored(l.file.Head()) {
		var err error
		size, err = io.Copy(io.Discard, l.binary())
		if orDamage(err, nil) != nil {
			return 0, err
		}
	}
	sealed := max(size-int64(len(l.header))-nonceSize, 0)
	chunks := (sealed + chunkSize + crypt.TagSize - 1) / (chunkSize + crypt.TagSize)
	return max(sealed-chunks*crypt.TagSize, 0), nil
}

type payload struct {
	*locked
	fileKey []byte
	salvage bool
}

func (p *payload) Copy(ctx context.Context, w io.Writer) error {
	_, err := p.copy(ctx, w)
	return err
}

// Salvage gives the authentic chunks that precede the damage.
func (p *payload) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !p.salvage {
		return nil, fault.Usage("salvage-not-asked")
	}
	written, err := p.copy(ctx, w)
	if vault.KindOf(err) != vault.Damaged {
		return nil, err
	}
	size, err := p.plainSize()
	return []vault.Gap{{Start: written, End: max(size, written+1)}}, err
}

func (p *payload) copy(ctx context.Context, w io.Writer) (written int64, err error) {
	damagedHere := func(cause error) error {
		return orDamage(cause, fault.Damaged("age-damaged", p.file.Name, written))
	}
	plain, err := age.Decrypt(p.binary(), age.NewInjectedFileKeyIdentity(p.fileKey))
	if err != nil {
		return 0, damagedHere(err)
	}
	buffer := make([]byte, chunkSize)
	for ctx.Err() == nil {
		n, readErr := plain.Read(buffer)
		if _, err := w.Write(buffer[:n]); err != nil {
			return written, err
		}
		written += int64(n)
		if readErr == io.EOF { // and not errors.Is: a wrapped EOF is a file that is cut short
			return written, nil
		}
		if readErr != nil {
			return written, damagedHere(readErr)
		}
	}
	return written, ctx.Err()
}

// orDamage returns err if our own reading failed, and damage for any error of the library's.
func orDamage(err, damage error) error {
	if fault.IsWorded(err) || vault.KindOf(err) == vault.Cancelled {
		return err
	}
	return damage
}
