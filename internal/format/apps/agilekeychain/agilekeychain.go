// Package agilekeychain reads 1Password's Agile Keychain folders.
package agilekeychain

import (
	"cmp"
	"context"
	"embed"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Agile Keychain's row in the table of formats.
var Format = format.Format{
	Name:             "agilekeychain",
	DisplayName:      "1Password Agile Keychain",
	Kind:             format.Passwords,
	Messages:         messages,
	Sniff:            sniff,
	Describe:         describe,
	Tree:             tree,
	ExplainCompanion: explainCompanion,
}

type locked struct {
	keys        []wrappedKey
	parts       []*input.File
	attachments int
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	if !tree.IsRoot(file) {
		return nil, nil
	}
	others := otherKeyLists(candidate)
	if isSpare(format.ParseHead(file.Head())) && slices.ContainsFunc(others, isMainKeyList) {
		return nil, nil
	}
	l := &locked{parts: candidate.Set.Parts(tree, file)}
	b := budget.For(file.Name, file.Size)
	for _, list := range append([]*input.File{file}, others...) {
		data, err := list.ReadAll()
		if err != nil {
			return nil, err
		}
		l.keys = append(l.keys, keysIn(data, b)...)
	}
	attachments := attachmentsOf(candidate)
	l.attachments = len(attachments)

	v := &format.Vault{Unlock: l.unlock, Companions: slices.Concat(others, l.parts, attachments)}
	v.Info = vault.Info{Cipher: "AES-128-CBC", Credential: vault.Passphrase, Protection: vault.Unauthenticated}
	switch {
	case b.Err() != nil:
		return v, b.Err()
	case len(l.keys) == 0:
		return v, fault.Damaged("json-damaged", file.Name)
	case len(l.keys) > limit.Passphrases:
		return v, fault.TooLarge("too-many-keys", file.Name, limit.Passphrases)
	}
	v.KDF = l.keys[0].kdf.Cost()
	v.Info.Notes = l.hint()
	if len(l.parts) == 0 {
		return v, fault.Incomplete("agile-items-missing", file.Name)
	}
	return v, cmp.Or(l.keys[0].kdf.Check(), l.checkWork())
}

func (l *locked) checkWork() error {
	var costs []crypt.Cost
	for _, key := range l.keys {
		costs = append(costs, key.kdf.Cost())
	}
	return crypt.CheckTotal(costs)
}

func (l *locked) hint() []vault.Note {
	at := slices.IndexFunc(l.parts, func(file *input.File) bool { return file.Base() == hintName })
	if at < 0 {
		return nil
	}
	hint := strings.TrimSpace(string(l.parts[at].Head()))
	if hint == "" {
		return nil
	}
	return []vault.Note{fault.Note("owners-hint", hint)}
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	var keys []openKey
	for _, wrapped := range l.keys {
		if wrapped.kdf.Check() != nil {
			continue
		}
		opened, err := wrapped.open(ctx, key.Deriver, key.Passphrase)
		if err != nil {
			return nil, err
		}
		if opened.secret != nil {
			keys = append(keys, opened)
		}
	}
	if keys == nil {
		return nil, fault.Wrong("wrong-or-header")
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) { return l.read(ctx, r, keys) }, nil
}
