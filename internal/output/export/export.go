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

// Write writes one of Kinds. Only kdbx uses the passphrase.
func Write(ctx context.Context, w io.Writer, kind string, r Report, passphrase string) ([]vault.Note, error) {
	switch kind {
	case "kdbx":
		return KDBX(ctx, w, r, passphrase)
	case "json":
		return JSON(ctx, w, r)
	case "bitwarden":
		return Bitwarden(w, r)
	case "csv":
		return CSV(w, r)
	}
	return nil, fault.Usage("unknown-export", kind)
}

// LostFiles reports whether an export's notes tell of a file that is damaged.
func LostFiles(notes []vault.Note) bool {
	return slices.ContainsFunc(notes, func(note vault.Note) bool { return note.Code == "file-lost" })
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
