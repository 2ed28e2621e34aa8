// Package gocryptfs reads the folders of gocryptfs 0.7 and later.
package gocryptfs

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is gocryptfs's row in the table of formats.
var Format = format.Format{
	Name:        "gocryptfs",
	DisplayName: "gocryptfs",
	OtherNames:  []string{"cppcryptfs", "DroidFS", "SiriKali", "Plasma Vault"},
	Kind:        format.Files,
	Messages:    messages,
	PackingNotes: []string{
		"gocryptfs-links", "gocryptfs-conf-missing", "gocryptfs-conf-damaged", "gocryptfs-hardware-key",
	},
	Sniff:    isConf,
	Describe: describe,
	Tree:     tree,
	// A tag binds the conf's key. Package cloud has the checks of the stored files.
	Checks: repair.Checks{Bits: 128},
}

type locked struct {
	parts
	set      *input.Set
	keyFiles cloud.KeyFiles
	samples  func() []*input.File
	// noPassphrase says why only the master key can open the vault, where that is so.
	noPassphrase error
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	found, isMain := findParts(candidate.File, candidate.Set)
	if !isMain {
		return nil, nil
	}
	l := &locked{parts: found, set: candidate.Set}
	l.samples = sync.OnceValue(l.readSamples)
	v := &format.Vault{Unlock: l.unlock, NearMisses: nearMasterKeys}
	v.Info = vault.Info{Credential: vault.Passphrase, Protection: vault.SecretsOnly}
	v.Info.Cipher = fmt.Sprintf("%s / %s / %s", crypt.GCM, crypt.XChaCha, crypt.AESSIV)
	v.Info.Notes = []vault.Note{fault.Note("cloud-no-list"), fault.Note("gocryptfs-unchecked")}
	v.Companions = slices.DeleteFunc(slices.Concat(l.spares, l.stored), func(file *input.File) bool {
		return file.Name == l.main.Name || file.IsLink()
	})
	if slices.ContainsFunc(l.stored, (*input.File).IsLink) {
		v.Info.Notes = append(v.Info.Notes, fault.Note("gocryptfs-links"))
	}

	problem := fault.Wrong("gocryptfs-conf-missing")
	if l.hasConf {
		v.Header = repair.First(l.main.Size)
		l.keyFiles, problem = cloud.ReadKeyFiles(candidate, l.spares, parseConf)
	}
	switch kind := vault.KindOf(problem); {
	case len(l.stored) == 0 && l.main.Base() == reverseConfName:
		return v, fault.RuleOut(fault.Repair, fault.Unsupported("gocryptfs-plain-side"))
	case len(l.stored) == 0:
		return v, fault.Incomplete("cloud-files-missing", l.main.Name)
	case l.keyFiles != nil:
		v.KDF = l.keyFiles.Cost()
		v.Info.Version = l.keyFiles[0].Document.Get("Version").Text()
		v.Info.Cipher = string(settingsOf(l.keyFiles[0].Document).cipher)
	case candidate.IsProposal || kind == vault.Unsupported || kind == vault.TooLarge:
		return v, problem
	default:
		l.noPassphrase = problem
		v.Info.Notes = append(v.Info.Notes, fault.NoteOf(problem))
	}
	return v, nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	master := parseMasterKey(string(key.Passphrase))
	if master != nil {
		if found, fits := l.settingsFor(master); fits {
			return l.reader(found, nil), nil
		}
	}
	isMasterKey := master != nil
	if l.noPassphrase == nil && (!isMasterKey || !key.IsGuess) {
		chooser := cloud.Chooser[masterKey]{KeyFiles: l.keyFiles, Unwrap: unwrap, Samples: l.samples}
		chooser.Opens = masterKey.opens
		chosen, err := chooser.Choose(ctx, key)
		if err != nil {
			return nil, err
		}
		if chosen != nil {
			return l.reader(chosen.Key, chosen), nil
		}
	}
	switch {
	case isMasterKey:
		return nil, fault.RuleOut(fault.Repair, fault.Wrong("gocryptfs-wrong-master-key"))
	case vault.KindOf(l.noPassphrase) == vault.WrongPassphrase:
		return nil, fault.RuleOut(fault.Repair, l.noPassphrase)
	}
	return nil, cmp.Or(l.noPassphrase, fault.Wrong("wrong-or-header"))
}

// reader has no chosen conf where the master key was typed.
func (l *locked) reader(key masterKey, chosen *cloud.Choice[masterKey]) format.Read {
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if r.Trial != nil { // it is of the conf alone
			return &vault.Contents{}, nil
		}
		stored, filled := cloud.FillFromCopies(l.main, l.stored, l.set, r, isConfName)
		t := newFolders(key.settings, key.bytes)
		if err := t.read(ctx, l.folder(key.hasPlainNames), stored); err != nil {
			return nil, err
		}
		contents, err := t.sealing.List(ctx, t.all, l.set, r)
		if err != nil {
			return nil, err
		}
		t.tell(contents)
		var warnings []vault.Note
		if chosen != nil {
			warnings = l.keyWarnings(chosen, contents.Damage != nil || key.hasPlainNames)
		}
		contents.Warnings = slices.Concat(warnings, filled, contents.Warnings)
		return contents, nil
	}
}

// keyWarnings say which key file was used, unless it is the main one and all is well.
// A key is in doubt unless the names have shown it to be right.
func (l *locked) keyWarnings(chosen *cloud.Choice[masterKey], isInDoubt bool) []vault.Note {
	switch {
	case chosen.Rival != nil:
		return []vault.Note{fault.Note("gocryptfs-two-keys", chosen.File.Name, chosen.Rival.Name)}
	case chosen.ReplacesFirst:
		return []vault.Note{fault.Note("gocryptfs-other-key", l.keyFiles[0].File.Name, chosen.File.Name)}
	case isInDoubt && chosen.OpensNothing():
		return []vault.Note{fault.Note("gocryptfs-key-opens-nothing", chosen.File.Name)}
	}
	return chosen.SpareWarning(l.main)
}
