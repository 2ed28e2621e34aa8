package flow

import (
	"cmp"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	lockedfile "rescate/internal/detect/locked"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/kit"
	"rescate/internal/kit/documents"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/export"
	"rescate/internal/output/extract"
)

// documentReasons say what an unused file is, where it is known to be no key file and no part of a vault.
var documentReasons = []string{
	"archive-without-vault", "is-document", "is-media", "is-other-archive", "is-picture", "is-program",
	"is-signed-message", "is-text", "is-web-page", "not-a-vault",
}

// IsDocument reports whether a file that belongs to no vault can go into a kit once it is locked.
func IsDocument(file core.Unused) bool {
	code := fault.NoteOf(file.Reason).Code
	if kind := lockedfile.WithCode(code); kind != nil {
		return !kind.IsKey && !kind.IsGuess || !mayBeKeyFile(file.Source)
	}
	hasNoKnownKind := code == "not-a-vault" || code == "is-text"
	return slices.Contains(documentReasons, code) && (!hasNoKnownKind || !mayBeKeyFile(file.Source))
}

// mayBeKeyFile knows the key files of KeePass that have no header: 32 bytes, or 64 hex digits.
func mayBeKeyFile(source vault.Source) bool {
	const keySize = 32
	head := input.FileOf(source).Head()
	decoded, err := hex.DecodeString(strings.TrimSpace(string(head)))
	isHex := err == nil && len(decoded) == keySize
	isRaw := source.Size == keySize && !utf8.Valid(head)
	return isHex || isRaw || slices.Contains([]string{".key", ".keyx"}, strings.ToLower(path.Ext(source.Name)))
}

// IsPlain reports whether a vault can go into a kit only as an encrypted export.
func IsPlain(v *core.Vault) bool { return v.Info.Protection == vault.NotEncrypted }

// A Locker encrypts what could not go into a kit as it is.
type Locker struct {
	Passphrase string
	// IsTaken, if set, reports whether a stick has a file of that name already.
	IsTaken func(name string) bool
	// Store keeps an encrypted file until the kit has been written.
	Store func(name string, write func(io.Writer) error) (vault.Source, error)
}

// Locked is what a [Locker] has done.
type Locked struct {
	Choices []kit.Choice
	// Made are the new vaults among Choices. The last holds the documents, if there were any.
	Made  []*core.Vault
	Notes []vault.Note
}

// Lock puts an encrypted export in the place of each plain vault, and adds one vault for the documents.
// The notes are valid even after a failure.
func (l Locker) Lock(ctx context.Context, choices []kit.Choice, files []core.Unused) (locked Locked, err error) {
	locked.Notes = documents.Warnings(l.Passphrase)
	add := func(v *core.Vault, notes []vault.Note, err error) error {
		locked.Notes = append(locked.Notes, notes...)
		locked.Made = append(locked.Made, v)
		locked.Choices = append(locked.Choices, kit.Choice{Vault: v, Copied: time.Now(), IsUnsealed: true})
		return err
	}
	for _, choice := range choices {
		if !IsPlain(choice.Vault) {
			locked.Choices = append(locked.Choices, choice)
		} else if err := add(l.export(ctx, choice.Vault)); err != nil {
			return locked, err
		}
	}
	if len(files) > 0 {
		err = add(l.lockDocuments(ctx, files))
	}
	return locked, err
}

// lockDocuments returns a new vault that holds files. It has been read back.
func (l Locker) lockDocuments(ctx context.Context, unused []core.Unused) (*core.Vault, []vault.Note, error) {
	var files []vault.File
	for _, each := range unused {
		file := extract.Verbatim(each.Source)
		file.Modified = input.FileOf(each.Source).Modified()
		files = append(files, file)
	}
	name := "documents-" + kit.Day(time.Now()) + documents.Extension
	for n := 2; l.IsTaken != nil && l.IsTaken(name); n++ {
		name = fmt.Sprintf("documents-%s-%d%s", kit.Day(time.Now()), n, documents.Extension)
	}
	locked, err := l.Store(name, func(w io.Writer) error { return documents.Write(ctx, w, l.Passphrase, files) })
	if err != nil {
		return nil, nil, err
	}
	if err := documents.Check(ctx, locked, l.Passphrase, files); err != nil {
		return nil, nil, err
	}
	v, err := onlyVault(ctx, locked)
	return v, append(documents.Renames(files), fault.Note("locked-for-kit", len(files), name)), err
}

// export returns a KeePass vault with the entries of a plain one. It fails if the export would be incomplete.
func (l Locker) export(ctx context.Context, plain *core.Vault) (*core.Vault, []vault.Note, error) {
	opened, err := plain.Open(ctx, core.Credential{}, core.Options{})
	if err != nil {
		return nil, nil, err
	}
	report := export.Report{Contents: opened.Contents, Format: opened.Info.Format, Protection: opened.Info.Protection}
	name := path.Base(plain.Info.Name) + ".kdbx"
	var losses format.Losses
	locked, err := l.Store(name, func(w io.Writer) (err error) {
		losses, err = export.Write(ctx, w, export.Recommended, report, format.NewKey(l.Passphrase))
		return cmp.Or(err, losses.Incomplete)
	})
	if err != nil {
		return nil, losses.Notes, err
	}
	v, err := onlyVault(ctx, locked)
	notes := append(losses.Notes, fault.Note("exported-for-kit", plain.Info.Name, name))
	for _, note := range plain.Info.Notes {
		if note.Code == "also-not-encrypted" || note.Code == "picture-parts-lacking" {
			notes = append(notes, note)
		}
	}
	return v, notes, err
}

func onlyVault(ctx context.Context, source vault.Source) (*core.Vault, error) {
	found, err := core.Detect(ctx, source)
	if err != nil {
		return nil, err
	}
	return found.Vaults[0], nil
}
