package core_test

import (
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// An outcome is all that came of some files, in a form that can be compared.
type outcome struct {
	*core.Opened
	err                  error // of the vault, or else of its first bad file
	verified, unverified []string
	fileHashes           []string // of those that are verified
	files                []string // the items that are files, verified or not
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

// An opener is the deriver and the repair budget that a test opens vaults with.
type opener struct {
	deriver crypt.Deriver
	budget  int64
}

func with(deriver crypt.Deriver) opener { return opener{deriver, limit.RepairWork} }

var usual = with(vaulttest.Remembered)

// briefly ends each search for a repair soon, for tests that make thousands.
func (op opener) briefly() opener { return opener{op.deriver, 1 << 20} }

func recoverAll(t *testing.T, files vaulttest.Files, credential core.Credential, options core.Options) outcome {
	t.Helper()
	return usual.recover(t, files, credential, options)
}

func (op opener) recover(
	t *testing.T, files vaulttest.Files, credential core.Credential, options core.Options,
) (o outcome) {
	t.Helper()
	defer func() { vaulttest.Explained(t, o.err) }()
	ctx := t.Context()
	found, err := core.DetectWith(ctx, op.deriver, op.budget, files.Sources())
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
			item := fmt.Sprintf("%q %d %x", file.Path, file.Size, hash.Sum(nil))
			add(item, file.Unverified)
			o.files = append(o.files, item)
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
