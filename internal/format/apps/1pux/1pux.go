// Package onepux reads 1Password's .1pux export, which is not encrypted.
package onepux

import (
	"embed"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/onepassword"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the export's row in the table of formats.
var Format = format.Format{
	Name:        "1pux",
	DisplayName: "1Password export",
	OtherNames:  []string{"1PUX"},
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	Tree:        tree,
}

const filesFolder = "files/"

// An attached vault is a document of its item, and no vault of its own here.
var tree = &input.Tree{
	IsRoot: func(file *input.File) bool { return sniff(format.ParseHead(file.Head())) },
	Owns: func(_ *input.File, relative string) bool {
		return relative == "export.attributes" || strings.HasPrefix(relative, filesFolder)
	},
}

func sniff(head format.Head) bool {
	return head.FirstMember() == "accounts" && head.HasString("attrs", "vaults")
}

// An export is the files beside export.data.
type export struct {
	documents []*input.File
	byID      map[string]*input.File // two underscores part the identifier from the name, which may have slashes
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	j, err := candidate.JSON()
	if err != nil || j.Mentions(`"vaults"`, `"items"`) < 2 {
		return nil, err
	}
	parts := candidate.Set.Parts(tree, candidate.File)
	e := export{byID: map[string]*input.File{}}
	prefix := strings.TrimSuffix(candidate.File.Name, candidate.File.Base()) + filesFolder
	for _, file := range parts {
		name, isInFolder := strings.CutPrefix(file.Name, prefix)
		if !isInFolder {
			continue
		}
		e.documents = append(e.documents, file)
		if id, _, hasID := strings.Cut(name, "__"); hasID {
			e.byID[id] = file
		}
	}
	v := j.Plain(repair.Parser{Parse: e.parse, Salvage: e.salvage})
	v.Companions = parts
	return v, nil
}

func (e export) parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	document, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	accounts := document.Get("accounts").Items
	for _, account := range accounts {
		var outer []string
		if len(accounts) > 1 {
			outer = []string{account.Get("attrs").Get("accountName").Text()}
		}
		contents.Folders = append(contents.Folders, vault.Folder{Path: outer, Fields: detailsOf(account, "vaults")})
		for _, stored := range account.Get("vaults").Items {
			folder := vault.Folder{Fields: detailsOf(stored, "items", "name")}
			folder.Path = append(slices.Clip(outer), stored.Get("attrs").Get("name").Text())
			contents.Folders = append(contents.Folders, folder)
			for _, item := range stored.Get("items").Items {
				e.addItem(contents, folder.Path, item)
			}
		}
	}
	format.AddUnattached(contents, e.documents)
	contents.Entries = format.AppendUnknownMembers(contents.Entries, document, "accounts")
	return contents, nil
}

// detailsOf returns what an account or a vault says of itself, less the members that the caller reads.
func detailsOf(object jsontree.Value, list string, readAttributes ...string) []vault.Field {
	fields := format.AppendOthers(nil, object.Get("attrs"), readAttributes...)
	for i := range fields {
		fields[i].Minor = true
	}
	return format.AppendOthers(fields, object, "attrs", list)
}

func (e export) salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
		isItem := object.Get("details").Kind == jsontree.Object
		if isItem {
			e.addItem(contents, nil, object)
		}
		return isItem
	})
	format.AddUnattached(contents, e.documents)
	return contents
}

func (e export) addItem(contents *vault.Contents, folder []string, stored jsontree.Value) {
	item := onepassword.NewItem(stored.Get("uuid").Text(), stored.Get("categoryUuid").Text())
	item.Folder = folder
	item.Created = format.UnixTime(stored.Get("createdAt").Uint())
	item.Modified = format.UnixTime(stored.Get("updatedAt").Uint())
	item.ReadOverview(stored.Get("overview"))
	item.ReadDetails(stored.Get("details"))
	if state := stored.Get("state").Text(); state != "" && state != "active" {
		item.SetTags(append(item.Tags, state))
	}
	if stored.Get("trashed").True() {
		item.State = vault.Deleted
	}
	item.AddOthers(stored, "uuid", "categoryUuid", "createdAt", "updatedAt",
		"overview", "details", "state", "trashed", "favIndex")
	for _, document := range item.Documents {
		if file := e.byID[document.ID]; file != nil {
			format.AttachData(contents, &item.Entry, document.Name, file.Size, file)
		} else {
			contents.Warnings = append(contents.Warnings, fault.Note("attachment-not-here", document.Name, item.Title))
		}
	}
	contents.Entries = item.AppendTo(contents.Entries)
}
