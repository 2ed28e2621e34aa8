// Package pass reads the stores of pass: folders of OpenPGP messages, one for each entry.
package pass

import (
	"cmp"
	"context"
	"embed"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is pass's row in the table of formats.
var Format = format.Format{
	Name:         "pass",
	DisplayName:  "pass",
	OtherNames:   []string{"Password Store", "gopass", "QtPass"},
	Kind:         format.Passwords,
	Messages:     messages,
	PackingNotes: []string{"pass-names-clear"},
	Sniff:        func(format.Head) bool { return false }, // only its folder shows a store
	Describe:     describe,
	Tree:         tree,
	Checks:       entryChecks,
}

// entryChecks bind each entry. Nothing checks the list of keys, and nothing is taken from it.
var entryChecks = repair.Checks{Bits: 128}

const (
	keyListName = ".gpg-id"
	extension   = ".gpg"
)

var tree = &input.Tree{
	RootNames:  []string{keyListName},
	IsRoot:     isKeyList,
	Owns:       owns,
	IsStray:    isInTheClear,
	KeepsNames: true,
}

// isKeyList takes only the file as it is stored. A fingerprint passes for base64, so a decoded twin may exist.
func isKeyList(file *input.File) bool { return file.Base() == keyListName && file.Original() == file }

func isEntry(file *input.File) bool { return path.Ext(file.Name) == extension }

func startsAsMessage(file *input.File) bool { return pgp.Sniff(format.ParseHead(file.Head())) }

// isInTheClear spots an entry that anyone can read.
func isInTheClear(file *input.File) bool {
	return isEntry(file) && (file.IsBareText() && !startsAsMessage(file) || pgp.IsInTheClear(file))
}

// owns keeps a damaged entry, but not a key that lies in the store, nor a message with a passphrase of its own.
func owns(file *input.File, relative string) bool {
	switch {
	case slices.ContainsFunc(strings.Split(path.Dir(relative), "/"), isProgramsFolder):
		return false
	case !isEntry(file):
		return isKeyList(file)
	case startsAsMessage(file):
		return !pgp.HasPassphrase(file)
	}
	return !pgp.IsPrivateKey(file) && !pgp.IsKeyring(file)
}

func isProgramsFolder(name string) bool {
	return slices.Contains([]string{".git", ".gnupg", ".public-keys", ".extensions"}, name)
}

type store struct {
	folder  string
	set     *input.Set
	entries []*input.File
	lock    *pgp.Lock
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	root := candidate.File
	parts := candidate.Set.Parts(tree, root)
	s := &store{folder: root.Dir(), set: candidate.Set}
	s.entries = slices.DeleteFunc(slices.Clone(parts), func(file *input.File) bool { return !isEntry(file) })
	slices.SortFunc(s.entries, func(a, b *input.File) int { return strings.Compare(a.Name, b.Name) })
	s.lock = pgp.LockOf(s.entries)

	v, err := s.lock.Describe(candidate.Set)
	v.Companions = parts
	v.Unlock = s.unlock
	v.Unchecked = repair.First(root.Size)
	v.Info.Protection = cmp.Or(v.Info.Protection, vault.SecretsOnly)
	v.Info.Notes = append(v.Info.Notes, fault.Note("pass-names-clear"))
	switch {
	case len(s.entries) == 0:
		return v, fault.Incomplete("pass-entries-missing", root.Name)
	case err == nil && v.Info.Cipher == "":
		return v, fault.RuleOut(fault.Repair, fault.Damaged("header-damaged", s.entries[0].Name))
	}
	return v, err
}

func (s *store) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	keys, err := s.lock.Unlock(ctx, key)
	if err != nil {
		return nil, fault.RuleOut(fault.Repair, err) // no change to the list of keys can help
	}
	return func(ctx context.Context, repairer *repair.Repairer) (*vault.Contents, error) {
		if repairer.Trial != nil { // it is of the list of keys alone
			return &vault.Contents{}, nil
		}
		return (&reading{store: s, keys: keys, repairer: repairer}).all(ctx)
	}, nil
}
