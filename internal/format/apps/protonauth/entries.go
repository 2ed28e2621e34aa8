package protonauth

import (
	"cmp"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

var parser = repair.Parser{Parse: parse, Salvage: codes.Salvager("content", accountOf)}

func parse(plain []byte) (*vault.Contents, error) {
	export, err := jsontree.ParseObject(plain)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	for _, item := range export.Get("entries").Items {
		contents.Entries = append(contents.Entries, accountOf(item).Entry())
	}
	contents.Entries = format.AppendUnknownMembers(contents.Entries, export, "version", "entries")
	if version := export.Get("version").Uint(); version > 1 {
		contents.Warnings = append(contents.Warnings, fault.Note("newer-content", "Proton Authenticator", version))
	}
	return contents, nil
}

func accountOf(item jsontree.Value) codes.Account {
	content := item.Get("content")
	a := codes.FromURI(content.Get("uri").Text())
	a.Name = cmp.Or(content.Get("name").Text(), a.Name)
	a.ID = item.Get("id").Text()
	a.Note = item.Get("note").Text()
	a.Others = codes.Unknown(item, "id", "note", "content")
	a.Others = append(a.Others, codes.Unknown(content, "uri", "entry_type", "name")...)
	return a
}
