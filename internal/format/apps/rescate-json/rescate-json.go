// Package rescatejson reads Rescate's own JSON export, and what `open --json` prints. Neither is encrypted.
package rescatejson

import (
	"embed"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the export's row in the table of formats.
var Format = format.Format{
	Name:        "rescate-json",
	DisplayName: "Rescate JSON",
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
}

// sniff also takes the members in the order of the alphabet, as some programs write them again.
func sniff(head format.Head) bool {
	switch head.FirstMember() {
	case "format":
		return head.HasString("outcome") && head.HasString("entries")
	case "entries":
		return head.HasString("fields") && head.HasString("secret", "role", "label")
	}
	return false
}

// describe passes over the reports that hold no values: those of `list`, and of a vault that did not open.
func describe(candidate *format.Candidate) (*format.Vault, error) {
	j, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	hasValues := func(e jsontree.Value) bool { return isEntry(e) && len(e.Get("fields").Items) > 0 }
	isReport := j.Document.Get("outcome").Kind == jsontree.String
	isOurs := isReport && slices.ContainsFunc(j.Document.Get("entries").Items, hasValues)
	isOursDamaged := !j.Valid && j.Mentions(`"outcome"`, `"fields"`, `"secret"`) == 3
	if !isOurs && !isOursDamaged {
		return nil, nil
	}
	return j.Plain(repair.Parser{Parse: parse, Salvage: salvage}), nil
}

func isEntry(object jsontree.Value) bool {
	return object.Get("fields").Kind == jsontree.Array && object.Get("title").Kind == jsontree.String
}

func parse(stored []byte, b *budget.Budget) (*vault.Contents, error) {
	document, err := jsontree.ParseObject(stored, b)
	if err != nil {
		return nil, err
	}
	r := newReader(b)
	for i, file := range document.Get("files").Items {
		r.addFile(uint64(i), file)
	}
	for _, entry := range document.Get("entries").Items {
		r.addEntry(entry)
	}
	for _, folder := range document.Get("folders").Items {
		r.addFolder(folder)
	}
	contents := r.finish()
	known := []string{"format", "outcome", "protection", "entries", "files", "folders", "warnings"}
	contents.Entries = format.AppendUnknownMembers(contents.Entries, document, known...)
	if document.Get("outcome").Text() != "ok" {
		contents.Warnings = append(contents.Warnings, fault.Note("json-of-damaged-vault"))
	}
	return contents, b.Err()
}

// salvage ties no file to an entry, because a lost file would move the others' numbers.
func salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	r := newReader(b)
	jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
		switch {
		case isEntry(object):
			r.addEntry(object)
		case object.Get("content_base64").Kind == jsontree.String:
			r.addLooseFile(object)
		default:
			return false
		}
		return true
	})
	return r.finish()
}
