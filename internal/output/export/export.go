package export

import (
	"cmp"
	"context"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// Kinds are the exports, the recommended one first.
var Kinds = []string{"kdbx", "json", "bitwarden", "csv"}

// FileNames are the names that the page and the guide suggest, by kind.
var FileNames = map[string]string{
	"kdbx":      "rescate.kdbx",
	"json":      "rescate.json",
	"bitwarden": "rescate-bitwarden.json",
	"csv":       "rescate.csv",
}

// A Result tells what an export could not carry.
type Result struct {
	Notes     []vault.Note
	LostFiles bool // a file was left out because it is damaged
}

// Write writes one of Kinds. Only kdbx uses the passphrase.
func Write(ctx context.Context, w io.Writer, kind string, r Report, passphrase string) (result Result, err error) {
	switch kind {
	case "kdbx":
		return KDBX(ctx, w, r, passphrase)
	case "json":
		result.Notes, err = JSON(ctx, w, r)
	case "bitwarden":
		result.Notes, err = Bitwarden(w, r)
	case "csv":
		result.Notes, err = CSV(w, r)
	default:
		err = fault.Usage("unknown-export", kind)
	}
	return result, err
}

// A login is an entry sorted into the slots that password managers have.
type login struct {
	username, password, notes string
	urls                      []string
	others                    []vault.Field
}

func loginOf(e vault.Entry) (l login) {
	for _, field := range e.Fields {
		switch {
		case field.Role == vault.Username && l.username == "" && field.Value != "":
			l.username = field.Value
		case field.Role == vault.Password && l.password == "" && field.Value != "":
			l.password = field.Value
		case field.Role == vault.Notes && l.notes == "" && field.Value != "":
			l.notes = field.Value
		case field.Role == vault.URL:
			l.urls = append(l.urls, field.Value)
		default:
			l.others = append(l.others, field)
		}
	}
	return l
}

func nameOf(field vault.Field) string { return cmp.Or(field.Label, field.Name) }

// markedFolder keeps old and unverified entries apart from those in use.
func markedFolder(e vault.Entry) []string {
	var marks []string
	if e.Unverified {
		marks = append(marks, "Unverified")
	}
	if e.State != "" {
		marks = append(marks, map[vault.State]string{vault.History: "History", vault.Deleted: "Deleted"}[e.State])
	}
	return slices.Concat(marks, e.Folder)
}

// unverifiedField goes with the entry wherever it is moved.
var unverifiedField = vault.Field{Name: "Rescate", Value: "unverified: salvaged from a damaged vault"}

func filesLeft(r Report) []vault.Note {
	if len(r.Files) == 0 {
		return nil
	}
	return []vault.Note{fault.Note("export-files-left", len(r.Files))}
}
