package page

import (
	"cmp"
	"context"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/credential/bip39"
	"rescate/internal/crypt"
	"rescate/internal/input/local"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/extract"
	"rescate/internal/text"
)

func (s *Session) detect(ctx context.Context, c call) (any, error) {
	found, err := core.Detect(ctx, c.files...)
	*s = (Session{found: found, fingerprints: map[*core.Vault]string{}})
	if err != nil {
		return nil, err
	}
	vaults := make([]object, len(found.Vaults))
	for i, v := range found.Vaults {
		var size int64
		for _, source := range v.Sources() {
			size += source.Size
		}
		info := v.Info
		s.fingerprints[v] = fingerprint(v)
		vaults[i] = object{
			"format": info.Format, "name": text.Escape(info.Name), "size": size, "files": len(v.Sources()),
			"version": info.Version, "cipher": info.Cipher, "kdf": info.KDF,
			"credential": info.Credential, "keyFile": info.KeyFile, "recovery": info.Recovery, "shares": info.Shares, "guess": info.Guess,
			"notes": notes(info.Notes), "problem": failure(v.Problem), "salvageable": v.Salvageable,
			"fingerprint": s.fingerprints[v],
		}
	}
	return object{"vaults": vaults, "note": text.Exact(found.Note), "warnings": notes(found.Warnings)}, nil
}

func (s *Session) reserve(_ context.Context, c call) (any, error) {
	if size := s.found.Vaults[c.Vault].Info.KDFMemory; size > 0 {
		crypt.Reserve(size)
	}
	return nil, nil
}

func (s *Session) hint(_ context.Context, c call) (any, error) {
	v := s.found.Vaults[c.Vault]
	hints := object{"notes": notes(v.Hint(c.Text))}
	if v.Info.Credential != vault.Words {
		return hints, nil
	}
	words := bip39.Split(c.Text)
	list := bip39.ListFor(words)
	unknown := []int{}
	indexes := list.Indexes(words)
	completions := []string{}
	last, _ := utf8.DecodeLastRuneInString(c.Text)
	typing := len(words) > 0 && unicode.In(last, unicode.L, unicode.M)
	if typing {
		completions = append(completions, bip39.Complete(words[len(words)-1], list, 5)...)
		if len(completions) == 1 && completions[0] == words[len(words)-1] {
			completions = completions[:0]
		}
	}
	for i, index := range indexes {
		if unfinished := i == len(words)-1 && len(completions) > 0; index < 0 && !unfinished {
			unknown = append(unknown, i+1)
		}
	}
	hints["words"] = object{"typed": append([]string{}, words...), "unknown": unknown, "checksum": bip39.ChecksumHolds(indexes), "completions": completions}
	return hints, nil
}

func (s *Session) unlock(ctx context.Context, c call) (_ any, err error) {
	credential := core.Credential{Passphrase: c.Passphrase}
	for _, file := range c.files {
		credential.KeyFile, err = local.ReadAtMost(io.NewSectionReader(file.Data, 0, file.Size), file.Name, limit.KeyFile)
		if err != nil {
			return nil, err
		}
	}
	return s.open(ctx, s.found.Vaults[c.Vault], credential, core.Options{NearMisses: c.NearMisses, Salvage: c.Salvage})
}

func (s *Session) reopen(ctx context.Context, _ call) (any, error) {
	return s.open(ctx, s.chosen, s.credential, core.Options{Salvage: true})
}

func (s *Session) open(ctx context.Context, chosen *core.Vault, credential core.Credential, options core.Options) (any, error) {
	opened, err := chosen.Open(ctx, credential, options)
	err = s.orChanged(chosen, err)
	if opened == nil || vault.KindOf(err) == vault.Failed {
		return nil, err
	}
	crypt.Reserve(0)
	credential.Passphrase = cmp.Or(opened.Corrected, credential.Passphrase)
	s.chosen = chosen
	s.opened = opened
	s.credential = credential
	s.salvage = options.Salvage
	s.views = map[string]*view{"entries": entriesView(opened.Entries), "files": filesView(opened.Files)}

	types := []object{}
	seen := map[string]object{}
	for _, entry := range opened.Entries {
		if seen[entry.Type] == nil {
			seen[entry.Type] = object{"type": entry.Type, "count": 0}
			types = append(types, seen[entry.Type])
		}
		seen[entry.Type]["count"] = seen[entry.Type]["count"].(int) + 1
	}
	return object{
		"entries": len(opened.Entries), "files": len(opened.Files), "size": extract.TotalSize(opened.Files), "types": types,
		"warnings": notes(opened.Warnings), "damage": notes(opened.Damage), "corrected": opened.Corrected != "", "salvage": s.salvage, "repaired": s.repaired(),
	}, nil
}

func (s *Session) repaired() []object {
	names := []object{}
	for _, repaired := range s.opened.Repaired() {
		names = append(names, object{"name": text.Escape(repaired.Name[strings.LastIndex(repaired.Name, "/")+1:]), "size": repaired.Size})
	}
	return names
}

func (s *Session) corrected(context.Context, call) (any, error) { return s.credential.Passphrase, nil }
