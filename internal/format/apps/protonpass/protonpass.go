// Package protonpass reads Proton Pass's exports, encrypted or not.
package protonpass

import (
	"bytes"
	"context"
	"embed"
	"path"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/holed"
	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Proton Pass's row in the table of formats.
var Format = format.Format{
	Name:         "protonpass",
	DisplayName:  "Proton Pass",
	Kind:         format.Passwords,
	Messages:     messages,
	PackingNotes: []string{"part-not-encrypted"},
	Sniff:        func(head format.Head) bool { return isJSON(head) || pgp.Sniff(head) },
	Describe:     describe,
	Tree:         tree,
	// OpenPGP's check binds the items and their end. Nothing binds the attachments.
	Checks: repair.Checks{Bits: 128},
}

var tree = &input.Tree{
	IsRoot: func(file *input.File) bool { return isJSON(format.ParseHead(file.Head())) || isMessage(file) },
	Owns:   func(_ *input.File, relative string) bool { return path.Dir(relative) == "files" },
}

func isJSON(head format.Head) bool {
	first := head.FirstMember()
	isUsualStart := slices.Contains([]string{"userId", "vaults", "version", "encrypted"}, first)
	return isUsualStart && head.HasString("vaults") && (head.HasString("userId") || hasVaultsAtTop(head.Bytes))
}

// hasVaultsAtTop tells the member from a value in another app's export, which may start with a version too.
func hasVaultsAtTop(start []byte) bool {
	before, after, _ := bytes.Cut(start, []byte(`"vaults"`))
	return bytes.Count(before, []byte("{")) == 1 && bytes.HasPrefix(bytes.TrimSpace(after), []byte(":"))
}

// isMessage goes by the folder, because nothing else marks a message as Proton's.
// A message elsewhere opens as OpenPGP, and then reaches [ReadDecrypted].
func isMessage(file *input.File) bool {
	isInPlace := path.Base(file.Dir()) == "Proton Pass" && file.Base() == "data.pgp"
	return isInPlace && pgp.Sniff(format.ParseHead(file.Head()))
}

func describe(candidate *format.Candidate) (v *format.Vault, err error) {
	if !tree.IsRoot(candidate.File) {
		return nil, nil
	}
	e := export{files: candidate.Set.Parts(tree, candidate.File)}
	if isMessage(candidate.File) {
		v, err = e.describeMessage(candidate.File)
	} else {
		v, err = e.describePlain(candidate)
	}
	if v != nil {
		v.Companions = e.files
	}
	return v, err
}

func (e export) describePlain(candidate *format.Candidate) (*format.Vault, error) {
	j, err := candidate.JSON()
	if err != nil || j.Mentions(`"display"`, `"itemId"`, `"extraFields"`) == 0 {
		return nil, err
	}
	return j.Plain(repair.Parser{Parse: e.parse, Salvage: e.salvage}), nil
}

func (e export) describeMessage(file *input.File) (*format.Vault, error) {
	v, err := pgp.Describe(file)
	if v == nil || err != nil {
		return v, err
	}
	for _, attached := range e.files {
		v.Info.Notes = append(v.Info.Notes, fault.Note("part-not-encrypted", attached.Base()))
	}
	if e.files != nil && v.Info.Protection == "" {
		v.Info.Protection = vault.SecretsOnly
	}
	v.Unlock = v.Unlock.Then(e.readMessage)
	return v, nil
}

// readMessage turns the one file of a message into entries.
func (e export) readMessage(ctx context.Context, r *repair.Repairer, opened *vault.Contents) (*vault.Contents, error) {
	var plain bytes.Buffer
	for _, file := range opened.Files {
		if file.Size > limit.InMemory {
			return nil, fault.TooLarge("content-too-large", limit.InMemory>>20)
		}
		r.Budget().Unpacked(file.Size)
		if err := r.Budget().Take(file.Size); err != nil {
			return nil, err
		}
		plain.Grow(int(file.Size))
		if err := file.Data.Copy(ctx, &plain); err != nil {
			return nil, err
		}
	}
	if len(opened.Damage) > 0 {
		return e.salvageMessage(r, opened, plain.Bytes())
	}
	contents, err := e.parse(plain.Bytes(), r.Budget())
	if err != nil {
		return nil, err
	}
	contents.Warnings = append(contents.Warnings, opened.Warnings...)
	return contents, nil
}

// salvageMessage keeps a text with holes as a file too, because it has what is left of the items that they touch.
func (e export) salvageMessage(r *repair.Repairer, opened *vault.Contents, plain []byte) (*vault.Contents, error) {
	damage := &vault.Error{Kind: vault.Damaged, Note: opened.Damage[0]}
	return r.Salvage(damage, func() *vault.Contents {
		if !slices.ContainsFunc(opened.Warnings, holed.IsMarked) {
			return e.salvage(plain, r.Budget())
		}
		contents := e.salvageWithin(holed.Known(plain), r.Budget())
		contents.Files = append(contents.Files, opened.Files...)
		contents.Warnings = append(contents.Warnings, opened.Warnings...)
		return contents
	})
}

// SalvageDecrypted is [ReadDecrypted] for the one file that another format has salvaged, which it keeps.
func SalvageDecrypted(opened *vault.Contents, file *input.File) *vault.Contents {
	if !isJSON(format.ParseHead(file.Head())) {
		return nil
	}
	plain, err := file.ReadAll()
	if err != nil {
		return nil
	}
	r := &repair.Repairer{Allowed: true}
	r.SetBudget(file.Budget().Fresh())
	contents, err := export{}.salvageMessage(r, opened, plain)
	if err != nil || r.Budget().Err() != nil || len(contents.Entries) == 0 {
		return nil
	}
	if contents.Files == nil {
		contents.Files = opened.Files
		contents.Warnings = append(contents.Warnings, opened.Warnings...)
	}
	contents.Damage = append(contents.Damage, opened.Damage[1:]...)
	return contents
}

// ReadDecrypted reads an export that another format has decrypted: the JSON, or the ZIP around it
// that older versions encrypted. It returns nil for anything else.
func ReadDecrypted(ctx context.Context, file *input.File) *vault.Contents {
	isExport := func(start []byte) bool { return isJSON(format.ParseHead(start)) }
	if !isExport(file.Head()) && !bytes.Contains(file.Head(), []byte("Proton Pass/")) {
		return nil
	}
	set, err := input.Gather(ctx, []vault.Source{file.Source}, isExport, tree)
	if err != nil || set.Problems != nil {
		return nil
	}
	isOfNoUse := func(each *input.File) bool { return each.IsPart() || each.IsPlainArchive }
	rest := slices.DeleteFunc(slices.Clone(set.Files), isOfNoUse)
	if len(rest) != 1 {
		return nil
	}
	candidate := &format.Candidate{File: rest[0], Set: set}
	e := export{files: set.Parts(tree, rest[0])}
	v, err := e.describePlain(candidate)
	if v == nil || err != nil || v.Damage != nil || v.Info.Notes != nil {
		return nil
	}
	j, _ := candidate.JSON() // it has been read
	contents, _ := e.parse(j.Text, rest[0].Budget().Fresh())
	return contents
}
