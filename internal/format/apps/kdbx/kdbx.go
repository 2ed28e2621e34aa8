// Package kdbx reads KeePass databases (KDBX 3.1, 4.0 and 4.1) and writes KDBX 4.
package kdbx

import (
	"bytes"
	"context"
	"crypto/hmac"
	"embed"
	"errors"
	"fmt"
	"math"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is KeePass's row in the table of formats.
var Format = format.Format{
	Name:        "kdbx",
	DisplayName: "KeePass",
	OtherNames: []string{
		"KeePassXC", "Strongbox", "KeePassium", "KeePassDX", "Keepass2Android", "MacPass", "KeeWeb",
	},
	Kind:             format.Passwords,
	Messages:         messages,
	Sniff:            sniff,
	Describe:         describe,
	ExplainCompanion: explainCompanion,
	// MACs or hashes bind the header, each block and the end. Version 3 may lack the one for its header.
	Checks: repair.Checks{Bits: 256},
}

func sniff(head format.Head) bool {
	return head.StartsWith(keepass.Signature) && !keepass.IsKDB(head.Bytes)
}

type locked struct {
	header
	file       *input.File
	firstBlock []byte
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	data, err := file.Prefix(longestHeader)
	if err != nil {
		return nil, err
	}
	l := &locked{file: file}
	err = l.parse(data, file.Name)
	v := &format.Vault{Unlock: l.unlock, KDF: l.cost, Info: vault.Info{
		Version:    fmt.Sprintf("%d.%d", l.major, l.minor),
		Cipher:     cipherNames[l.cipher],
		Credential: vault.Passphrase,
		KeyFile:    true,
	}}
	v.Header = l.spans()
	v.NearMisses = nearMisses
	if err != nil {
		return v, err
	}
	if bytes.HasPrefix(l.fields[fieldEnd], []byte("\n\n")) { // what is left of two CRLFs
		v.Damage = fault.Damaged("line-ends-changed", file.Name)
	}
	const twiceTheUsualBlock = 2 << 20
	l.firstBlock = data[l.size:min(int64(len(data)), l.size+twiceTheUsualBlock)]
	return v, file.CheckFitsMemory()
}

func explainCompanion(file *input.File) error {
	if bytes.Contains(file.Head(), []byte("<KeyFile>")) {
		return fault.Incomplete("only-key-file", file.Name)
	}
	return nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	wrong := fault.Wrong("wrong-kdbx-key")
	var warnings []vault.Note
	composites, err := compositeKeys(key)
	if errors.Is(err, format.ErrKeyFileDamaged) { // apps that could not read such a file took it as any other
		wrong = err
		warnings = []vault.Note{fault.Note("kdbx-key-hashed-whole")}
		composites, err = compositeKeys(hashedWhole(key))
	}
	if err != nil {
		return nil, err
	}
	for _, composite := range composites {
		derived, err := l.derive(ctx, key.Deriver, composite)
		if err != nil {
			return nil, err
		}
		k := newKeys(l.fields[fieldMasterSeed], derived)
		if fits, headerIntact := l.fits(k, key.IsGuess); fits {
			return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
				return l.read(ctx, r, k, headerIntact, warnings)
			}, nil
		}
	}
	return nil, wrong
}

// fits checks the first block too, so that a damaged key check is not taken for a wrong key.
func (l *locked) fits(k keys, isGuess bool) (fits, checkIntact bool) {
	if l.major == 4 {
		mac := k.mac(math.MaxUint64, l.raw)
		if hmac.Equal(mac, l.mac) {
			return true, true
		}
		const quickBlock = 32 << 10
		if isGuess && len(l.firstBlock) > quickBlock { // a megabyte for each guess would slow a search
			return repair.NearlyEqual(mac, l.mac), false
		}
		return k.readBlocks(l.firstBlock).verified > 0, false
	}
	start := l.decrypt(k, l.firstBlock[:startBytesSize])
	want := l.fields[fieldStartBytes]
	firstHalf := bytes.Equal(start[:16], want[:16])
	secondHalf := bytes.Equal(start[16:], want[16:])
	return firstHalf || secondHalf, firstHalf && secondHalf
}

func (l *locked) read(
	ctx context.Context, r *repair.Repairer, k keys, checkIntact bool, warnings []vault.Note,
) (*vault.Contents, error) {
	data, err := l.file.ReadAll()
	if err != nil {
		return nil, err
	}
	body := l.openBody(k, data[l.size:])
	where := repair.Message{Sealed: data[l.size:], Cut: body.cut, File: l.file, Offset: l.size}
	if !body.whole {
		r.Suspect(l.clue(k, data[l.size:], body))
	}
	if !checkIntact {
		body.whole, body.verified = false, 0
	}
	if body.whole {
		contents, err := l.readPayload(body.data, false, r.Budget())
		if vault.KindOf(err) != vault.Damaged {
			if slices.ContainsFunc(contents.Warnings, isNoHeaderHash) {
				r.BindsWeakly(repair.Weak{Span: repair.Span{End: l.size}})
			}
			trailing := format.TrailingBytes(l.file, l.size+int64(body.end))
			contents.Warnings = slices.Concat(warnings, contents.Warnings, trailing)
			return contents, err
		}
		body.verified = 0
	}

	var remains *vault.Contents
	if r.Allowed && r.Trial == nil {
		if remains, err = l.readPastHoles(ctx, k, data[l.size:], r.Budget()); err != nil {
			return nil, err
		}
	}
	contents, err := r.Salvage(where.Diagnose(), func() *vault.Contents {
		if remains == nil {
			remains, _ = l.readPayload(body.data, true, r.Budget())
		}
		return remains
	})
	// Entries that lie wholly in blocks whose check holds are as good as any.
	if err == nil && l.major == 4 && body.verified > 0 {
		verified, _ := l.readPayload(body.data[:body.verified], true, r.Budget())
		vouchFor(contents, verified)
	}
	return contents, err
}

func isNoHeaderHash(note vault.Note) bool { return note.Code == noHeaderHash.Code }

// vouchFor puts the verified start of a database in the place of its salvaged copy.
// An entry stays unverified if it refers to an unverified entry, because then the two copies resolve differently.
func vouchFor(salvaged, verified *vault.Contents) {
	if len(verified.Entries) > len(salvaged.Entries) || len(verified.Files) > len(salvaged.Files) {
		return
	}
	for i, e := range verified.Entries {
		other := salvaged.Entries[i]
		if slices.Equal(e.Fields, other.Fields) && e.ResolvedTitle == other.ResolvedTitle {
			salvaged.Entries[i] = e
		}
	}
	copy(salvaged.Files, verified.Files)
	keepass.LinkVersions(salvaged.Entries)
}
