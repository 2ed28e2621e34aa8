package page

import (
	"cmp"
	"context"
	"io"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/extract"
	"rescate/internal/text"
)

func (s *Session) detect(ctx context.Context, c call) (any, error) {
	found, err := core.Detect(ctx, c.files...)
	*s = Session{}
	if err := cmp.Or(err, stillWanted(ctx)); err != nil {
		return nil, err
	}
	return s.take(found), nil
}

// take makes found the session's vaults, and describes them.
func (s *Session) take(found *core.Found) object {
	s.found = found
	s.fingerprints = map[*core.Vault]string{}
	vaults := make([]object, len(found.Vaults))
	for i, v := range found.Vaults {
		s.fingerprints[v] = fingerprint(v)
		vaults[i] = s.describeVault(v)
	}
	return object{"vaults": vaults, "note": text.Exact(found.Note), "warnings": notes(found.Warnings)}
}

func (s *Session) describeVault(v *core.Vault) object {
	sources := v.Sources()
	var size int64
	for _, source := range sources {
		size += source.Size
	}
	return object{
		"format":      v.Info.Format,
		"name":        text.Escape(v.Info.Name),
		"source":      text.Exact(sources[0].Name),
		"size":        size,
		"files":       len(sources),
		"version":     v.Info.Version,
		"cipher":      v.Info.Cipher,
		"kdf":         v.Info.KDF,
		"credential":  v.Info.Credential,
		"protection":  v.Info.Protection,
		"canRepair":   format.CanConfirmRepair(v.Info),
		"keyFile":     v.Info.KeyFile,
		"recovery":    v.Info.Recovery,
		"shares":      v.Info.Shares,
		"guess":       v.Info.Guess,
		"notes":       notes(v.Info.Notes),
		"problem":     failure(v.Problem),
		"salvageable": v.Salvageable,
		"fingerprint": s.fingerprints[v],
	}
}

func (s *Session) hasCopy(_ context.Context, c call) (any, error) {
	return s.found.Vaults[c.Vault].Copies() != nil, nil
}

func (s *Session) reserve(_ context.Context, c call) (any, error) {
	info := s.found.Vaults[c.Vault].Info
	crypt.Reserve(info.KDFMemory, info.KDFLanes)
	return nil, nil
}

func (s *Session) unlock(ctx context.Context, c call) (_ any, err error) {
	credential := core.Credential{Passphrase: c.Passphrase}
	for _, file := range c.files {
		credential.KeyFile, err = readWhole(file, limit.KeyFile)
		if err != nil {
			return nil, err
		}
	}
	options := core.Options{NearMisses: c.NearMisses, Salvage: c.Salvage}
	return s.open(ctx, s.found.Vaults[c.Vault], credential, options)
}

func readWhole(file vault.Source, most int64) ([]byte, error) {
	return local.ReadAtMost(io.NewSectionReader(file.Data, 0, file.Size), file.Name, most)
}

func (s *Session) reopen(ctx context.Context, _ call) (any, error) {
	summary, err := s.open(ctx, s.chosen, s.credential, core.Options{Salvage: true, NearMisses: s.nearMisses})
	if err == nil && s.views[s.lastSearch.View] != nil {
		_, err = s.search(ctx, s.lastSearch)
	}
	return summary, err
}

func (s *Session) open(
	ctx context.Context,
	chosen *core.Vault,
	credential core.Credential,
	options core.Options,
) (any, error) {
	opened, err := chosen.Open(ctx, credential, options)
	err = s.orChanged(chosen, err)
	if opened == nil || vault.KindOf(err) == vault.Failed {
		return nil, err
	}
	crypt.Release()
	if err := stillWanted(ctx); err != nil {
		return nil, err
	}
	credential.Passphrase = cmp.Or(opened.Corrected, credential.Passphrase)
	s.chosen = chosen
	s.opened = opened
	s.credential = credential
	s.salvage = options.Salvage
	s.nearMisses = options.NearMisses
	s.entries = slices.Concat(opened.Entries, format.DescribeFolders(opened.Folders))
	s.views = newViews(s.entries, opened.Files)
	return s.summary(ctx), nil
}

func (s *Session) summary(ctx context.Context) object {
	opened := s.opened
	codeCount, isVaultOfCodes := countCodes(opened.Entries)
	return object{
		"textFile":  s.textFile(ctx),
		"codes":     codeCount,
		"isOfCodes": isVaultOfCodes,
		"format":    opened.Info.Format,
		"entries":   len(opened.Entries),
		"files":     len(opened.Files),
		"size":      extract.TotalSize(opened.Files),
		"views":     s.countViews(),
		"types":     countTypes(opened.Entries),
		"warnings":  notes(opened.Warnings),
		"damage":    notes(opened.Damage),
		"corrected": opened.Corrected != "",
		"salvage":   s.salvage,
		"repaired":  s.repaired(),
	}
}

// countViews lists first the view to start with: the files, where the entries only stand for links and folders.
func (s *Session) countViews() []object {
	names := slices.Clone(viewNames)
	isRecord := func(e vault.Entry) bool { return e.Type != "link" && e.Type != "empty-folder" }
	if !slices.ContainsFunc(s.opened.Entries, isRecord) {
		names[0], names[1] = names[1], names[0]
	}
	counts := []object{}
	for _, name := range names {
		if v := s.views[name]; v != nil && len(v.order) > 0 {
			counts = append(counts, object{"name": name, "count": len(v.order)})
		}
	}
	return counts
}

// countTypes lists the types of the entries in use, in the order in which they first appear.
func countTypes(entries []vault.Entry) []object {
	var order []string
	counts := map[string]int{}
	for _, entry := range entries {
		if entry.State != "" {
			continue
		}
		if counts[entry.Type] == 0 {
			order = append(order, entry.Type)
		}
		counts[entry.Type]++
	}
	types := make([]object, len(order))
	for i, name := range order {
		types[i] = object{"type": name, "count": counts[name]}
	}
	return types
}

func (s *Session) repaired() []object { return notes(kit.Repairs(s.opened)) }

func (s *Session) corrected(context.Context, call) (any, error) { return s.credential.Passphrase, nil }
