package core_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// An outcome is all that came of some files, in a form that can be compared.
type outcome struct {
	*core.Opened
	err                  error // of the vault, or else of its first bad file
	verified, unverified []string
	fileHashes           []string // of those that are verified
}

func (o outcome) code() string {
	if o.err == nil {
		return ""
	}
	return fault.NoteOf(o.err).Code
}

func (o outcome) warns(code string) bool {
	return o.Opened != nil && slices.ContainsFunc(o.Warnings, func(note vault.Note) bool { return note.Code == code })
}

func recoverAll(t *testing.T, files vaulttest.Files, credential core.Credential, options core.Options) outcome {
	t.Helper()
	return recoverWithin(t, t.Context(), files, credential, options)
}

// briefly ends each search for a repair soon, for tests that make thousands.
func briefly(t *testing.T) context.Context { return repair.WithLimit(t.Context(), 1<<20) }

func recoverWithin(
	t *testing.T, ctx context.Context, files vaulttest.Files, credential core.Credential, options core.Options,
) (o outcome) {
	t.Helper()
	defer func() { vaulttest.Explained(t, o.err) }()
	found, err := core.Detect(ctx, files.Sources()...)
	if err != nil {
		return outcome{err: err}
	}
	first := max(slices.IndexFunc(found.Vaults, func(v *core.Vault) bool { return v.Problem == nil }), 0)
	o.Opened, o.err = found.Vaults[first].Open(ctx, credential, options)
	if o.Opened == nil {
		return o
	}
	add := func(item string, unverified bool) {
		if unverified {
			o.unverified = append(o.unverified, item)
		} else {
			o.verified = append(o.verified, item)
		}
	}
	for _, entry := range o.Entries {
		add(allOf(entry), entry.Unverified)
	}
	for _, file := range o.Files {
		hash := sha256.New()
		if err := file.Data.Copy(ctx, hash); vaulttest.Explained(t, err) {
			add(fmt.Sprintf("%q %d %x", file.Path, file.Size, hash.Sum(nil)), file.Unverified)
			if !file.Unverified {
				o.fileHashes = append(o.fileHashes, string(hash.Sum(nil)))
			}
		} else if o.err == nil {
			o.err = err
		}
	}
	return o
}

// allOf spells out everything in an entry, but for what depends on the rest of the vault.
func allOf(e vault.Entry) string {
	text := fmt.Sprintf("%q ", e.Title)
	if e.Code != nil {
		text += fmt.Sprint(*e.Code)
	}
	for _, attachment := range e.Attachments {
		text += " +" + attachment.Name
	}
	for _, old := range e.Versions {
		text += " (" + allOf(old) + ")"
	}
	e.Code, e.Attachments, e.Versions, e.Unverified = nil, nil, nil, false
	return text + fmt.Sprintf(" %+v", e)
}

func credentialOf(c vaulttest.Case) core.Credential {
	return core.Credential{Passphrase: c.Passphrase, KeyFile: c.KeyFile}
}

func wantKind(t *testing.T, err error, kind vault.Kind, what ...any) {
	t.Helper()
	if vault.KindOf(err) != kind {
		t.Fatalf("%sgot %v, want %q", fmt.Sprintln(what...), err, kind)
	}
}

func wantSame(t *testing.T, got, want outcome, what ...any) {
	t.Helper()
	wantKind(t, got.err, "", what...)
	if !slices.Equal(got.verified, want.verified) || len(got.unverified) > 0 {
		t.Fatalf("%ssuccess with other content:\n%q\nwant\n%q", fmt.Sprintln(what...), got.verified, want.verified)
	}
	if !reflect.DeepEqual(got.Folders, want.Folders) {
		t.Fatalf("%ssuccess with the folders %v, want %v", fmt.Sprintln(what...), got.Folders, want.Folders)
	}
}

var salvage = core.Options{Salvage: true}
