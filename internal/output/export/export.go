// Package export writes an opened vault in forms that other programs read. Each
// export tells of whatever it could not carry.
package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/apps/bitwarden"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

// A Kind is one form of export.
type Kind struct {
	Name             string // as in --format
	FileName         string // that the page and the guide suggest
	HoldsAttachments bool
	HoldsOnlyCodes   bool
}

// Recommended names the export that is offered first.
const Recommended = "kdbx"

// Kinds are the exports, the encrypted ones first.
var Kinds = []Kind{
	{Name: "kdbx", FileName: "rescate.kdbx", HoldsAttachments: true},
	{Name: "aegis", FileName: "rescate-aegis.json", HoldsOnlyCodes: true},
	{Name: "bitwarden", FileName: "rescate-bitwarden.json"},
	{Name: "json", FileName: "rescate.json", HoldsAttachments: true},
	{Name: "csv", FileName: "rescate.csv"},
}

// KindNamed returns one of Kinds.
func KindNamed(name string) (Kind, error) {
	for _, kind := range Kinds {
		if kind.Name == name {
			return kind, nil
		}
	}
	return Kind{}, fault.Usage("unknown-export", name)
}

// IsEncrypted reports whether the export needs a new passphrase.
func (k Kind) IsEncrypted() bool {
	_, isEncrypted := encryptedKinds[k.Name]
	return isEncrypted
}

// A Report is what `open --json` prints, and what an export is made from.
type Report struct {
	vault.Contents // its Warnings are all that the user has been told, damage included
	Format         string
	Protection     vault.Protection // empty where no vault was found
	Outcome        vault.Kind
	Results        []extract.Result // nil where the files were not read
}

// Write writes one of Kinds, and fails once it is cancelled. The export of a damaged vault is incomplete too.
func Write(ctx context.Context, w io.Writer, kind string, r Report, key format.Key) (format.Losses, error) {
	losses, err := write(ctx, format.NewOutput(ctx, w), kind, r, key)
	err = cmp.Or(ctx.Err(), err)
	isMerged := len(r.Entries) > 0 && r.Entries[0].Saves != nil
	if isMerged && r.Original == nil && r.Format == kind {
		losses.Add(fault.Note("export-merged-anew"))
	}
	if len(r.Damage) > 0 && vault.KindOf(losses.Incomplete) != vault.Failed {
		losses.Incomplete = fault.Damaged("partly-recovered")
	}
	return losses, err
}

func write(ctx context.Context, w io.Writer, kind string, r Report, key format.Key) (format.Losses, error) {
	encrypted, isEncrypted := encryptedKinds[kind]
	switch {
	case isEncrypted && len(key.Passphrase) == 0:
		return format.Losses{}, fault.Usage("new-passphrase-empty")
	case isEncrypted:
		return encrypted.writeChecked(ctx, w, key, r.Contents)
	case kind == "bitwarden":
		export, losses := bitwarden.NewExport(&r.Contents)
		return losses, export.Write(w)
	case kind == "json":
		return writeJSON(ctx, w, r)
	case kind == "csv":
		return writeCSV(w, r)
	}
	return format.Losses{}, fault.Usage("unknown-export", kind)
}

// A Part is one of several files that together hold an export.
type Part struct {
	Name  string
	Write func(io.Writer) error
}

// Parts divides an export that its program would not import in one go, and returns
// nothing for any other. name is that of the whole, which is written as well.
func Parts(kind string, contents *vault.Contents, name string) (parts []Part) {
	if kind != "bitwarden" {
		return nil
	}
	whole, _ := bitwarden.NewExport(contents) // Write tells of the losses
	exports := whole.Parts()
	extension := path.Ext(name)
	for i, export := range exports {
		numbered := fmt.Sprintf("%s.part-%d-of-%d%s", strings.TrimSuffix(name, extension), i+1, len(exports), extension)
		parts = append(parts, Part{numbered, export.Write})
	}
	return parts
}
