// Package cryptomator reads Cryptomator's vaults of formats 7 and 8.
package cryptomator

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"slices"
	"strings"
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

// Format is Cryptomator's row in the table of formats.
var Format = format.Format{
	Name:             "cryptomator",
	DisplayName:      "Cryptomator",
	OtherNames:       []string{"Cyberduck", "Mountain Duck"},
	Kind:             format.Files,
	Messages:         messages,
	PackingNotes:     []string{"cryptomator-key-alone"},
	Sniff:            sniff,
	Describe:         describe,
	Tree:             tree,
	ExplainCompanion: explainCompanion,
	// The key wrap binds the key file's two keys. Package cloud has the checks of the stored files.
	Checks: repair.Checks{Bits: 64},
}

const (
	keyFileName     = "masterkey.cryptomator"
	backupExtension = ".bkup"
	oldestFormat    = 7
	newestFormat    = 8
	recoveryWords   = 44
)

var tree = &input.Tree{
	RootNames: []string{keyFileName},
	IsRoot: func(file *input.File) bool {
		return file.Base() == keyFileName || isKeyFile(format.ParseHead(file.Head()))
	},
	Owns:       func(_ *input.File, relative string) bool { return isStoredName(relative) || isSetting(relative) },
	IsStray:    isStray,
	KeepsNames: true,
}

var (
	// looseFiles lie under no key file, so they may be any vault's.
	looseFiles = &input.Kind{Match: func(file *input.File) bool { return isStoredName(file.Name) }}
	// strays have nothing but a header to show whose they are.
	strays = &input.Kind{Match: func(file *input.File) bool {
		return file.Size >= gcmHeaderSize && input.LooksEncrypted(file.Head())
	}}
)

func sniff(head format.Head) bool { return isKeyFile(head) || isOfHub(head.Bytes) }

func isKeyFile(head format.Head) bool { return head.HasString("scryptCostParam", "primaryMasterKey") }

// isSetting spots the key file, the configuration and their copies.
func isSetting(relative string) bool {
	return !strings.Contains(relative, "/") && strings.Contains(relative, ".cryptomator")
}

// isStray goes by the file's own name, because the app gives one of two extensions to all that it encrypts.
func isStray(file *input.File) bool {
	name := file.Base()
	if strings.Contains(name, fileExtension) || strings.Contains(name, shortenedExtension) {
		role, _, _ := roleOf(name)
		return role == content && file.IsBareText()
	}
	hasUsualName := name == keyFileName || name == "vault.cryptomator"
	return !hasUsualName && !isKeyFile(format.ParseHead(file.Head())) && !isConfiguration(file.Head())
}

func explainCompanion(file *input.File) error {
	if strings.Contains(file.Name, fileExtension) || isConfiguration(file.Head()) {
		return fault.Incomplete("cryptomator-key-missing")
	}
	return nil
}

type locked struct {
	main     *input.File
	set      *input.Set
	keyFiles cloud.KeyFiles
	settings []*input.File
	stored   []*input.File
	samples  func() []*input.File
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	l := &locked{main: candidate.File, set: candidate.Set}
	v := &format.Vault{Unlock: l.unlock, Hint: hint}
	v.Info = vault.Info{Credential: vault.Passphrase, Protection: vault.SecretsOnly}
	if isOfHub(l.main.Head()) {
		return v, fault.RuleOut(fault.Repair, fault.Unsupported("cryptomator-hub"))
	}
	l.findParts()
	l.samples = sync.OnceValue(l.findSamples)
	v.Companions = slices.Concat(l.settings, l.stored)
	v.Header = repair.First(l.main.Size)
	v.Info.Notes = []vault.Note{fault.Note("cloud-no-list")}

	var err error
	if l.keyFiles, err = cloud.ReadKeyFiles(candidate, l.settings, parseKeyFile); l.keyFiles == nil {
		return v, err
	}
	v.KDF = l.keyFiles.Cost()
	stated := l.configuration(l.keyFiles[0], nil)
	v.Info.Version = fmt.Sprint(stated.format)
	v.Info.Cipher = cmp.Or(string(stated.cipher), fmt.Sprintf("%s / %s", crypt.GCM, crypt.CTRMAC))
	if len(l.stored) > 0 {
		return v, nil
	}
	if len(l.set.All(strays)) == 0 {
		return v, fault.Incomplete("cloud-files-missing", l.main.Name)
	}
	v.Info.Notes = append(v.Info.Notes, fault.Note("cryptomator-key-alone", l.main.Name))
	return v, nil
}

func (l *locked) findParts() {
	for _, file := range l.set.Parts(tree, l.main) {
		switch {
		case cloud.IsClutter(file.Base()):
		case file.Dir() == l.main.Dir() && isSetting(file.Base()):
			l.settings = append(l.settings, file)
		default:
			l.stored = append(l.stored, file)
		}
	}
	if len(l.stored) == 0 {
		l.stored = l.set.All(looseFiles)
	}
}

// findSamples picks files that the app has sealed. With a key file alone, the strays are all that there is.
func (l *locked) findSamples() []*input.File {
	files := l.stored
	if len(files) == 0 {
		files = l.set.All(strays)
	}
	return cloud.Samples(files, func(file *input.File) bool {
		role, _, _ := roleOf(file.Base())
		return role != child && role != longName && file.Size >= gcmHeaderSize
	})
}

func parseKeyFile(k *cloud.KeyFile) error {
	k.KDF = crypt.Scrypt{P: 1, Salt: cloud.Base64(k.Document.Get("scryptSalt"))}
	k.KDF.N = k.Document.Get("scryptCostParam").Uint()
	k.KDF.R = k.Document.Get("scryptBlockSize").Uint()
	version := k.Document.Get("version").Uint()
	switch {
	case len(k.KDF.Salt) == 0 || len(cloud.Base64(k.Document.Get("primaryMasterKey"))) == 0:
		return fault.Damaged("cryptomator-key-damaged", k.File.Name)
	case version > 0 && version < oldestFormat:
		return fault.Unsupported("cryptomator-too-old", version)
	}
	return nil
}

func isRecoveryKey(typed string) bool { return len(strings.Fields(typed)) == recoveryWords }

func hint(typed string) []vault.Note {
	if !isRecoveryKey(typed) {
		return nil
	}
	return []vault.Note{fault.Note("cryptomator-recovery-key")}
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	var halfOpened *input.File
	chooser := cloud.Chooser[keys]{KeyFiles: l.keyFiles, Samples: l.samples}
	chooser.Opens = func(k keys, sample *input.File) bool { return k.cipherOf(sample) != "" }
	chooser.Unwrap = func(file cloud.KeyFile, derived []byte) (k keys, isRight bool) {
		k.encryption, _ = crypt.Unwrap(derived, cloud.Base64(file.Document.Get("primaryMasterKey")))
		k.mac, _ = crypt.Unwrap(derived, cloud.Base64(file.Document.Get("hmacMasterKey")))
		if k.encryption != nil || k.mac != nil {
			halfOpened = cmp.Or(halfOpened, file.File)
		}
		return k, len(k.encryption) == crypt.KeySize && len(k.mac) == crypt.KeySize
	}
	chosen, err := chooser.Choose(ctx, key)
	switch {
	case err != nil:
		return nil, err
	case chosen != nil:
		return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
			return l.read(ctx, r, chosen)
		}, nil
	case halfOpened != nil:
		return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
			r.Suspect(repair.Clue{Span: repair.Span{End: l.main.Size}, TriesEveryBit: true})
			return nil, fault.Damaged("right-but-changed", halfOpened.Name)
		}, nil
	case isRecoveryKey(string(key.Passphrase)):
		wrong := fault.RuleOut(fault.NearMisses, fault.Wrong("cryptomator-recovery-key"))
		return nil, fault.RuleOut(fault.Repair, wrong)
	}
	return nil, fault.Wrong("wrong-or-header")
}

func (l *locked) read(ctx context.Context, r *repair.Repairer, chosen *cloud.Choice[keys]) (*vault.Contents, error) {
	if r.Trial != nil { // it is of the key file alone
		return &vault.Contents{}, nil
	}
	k := chosen.Key
	confirmed := l.configuration(chosen.KeyFile, &k)
	if confirmed.format > newestFormat || confirmed.unknownCipher != "" {
		setting := strings.TrimSpace(fmt.Sprint(confirmed.format, " ", confirmed.unknownCipher))
		return nil, fault.RuleOut(fault.Repair, fault.Unsupported("newer-version", "Cryptomator", setting))
	}
	stored, filled := cloud.FillFromCopies(l.main, l.stored, l.set, r, isSetting)
	others := slices.DeleteFunc(slices.Clone(l.set.All(strays)), func(file *input.File) bool {
		return isStoredName(file.Name) || k.cipherOf(file) == ""
	})
	cipher := confirmed.cipher
	if cipher == "" {
		cipher = k.cipherOfAny(slices.Concat(others, stored))
	}

	t := newFolders(k, k.sealing(cipher))
	if err := t.read(ctx, slices.Concat(stored, others)); err != nil {
		return nil, err
	}
	contents, err := t.sealing.List(ctx, t.all, l.set, r)
	if err != nil {
		return nil, err
	}
	t.tell(contents)
	contents.Warnings = slices.Concat(l.keyWarnings(chosen, contents.Damage != nil), filled, contents.Warnings)
	return contents, nil
}

// keyWarnings say which key file was used, unless it is the main one and all is well.
// A key is in doubt unless the names have shown it to be right.
func (l *locked) keyWarnings(chosen *cloud.Choice[keys], isInDoubt bool) []vault.Note {
	switch {
	case chosen.Rival != nil:
		return []vault.Note{fault.Note("cryptomator-two-keys", chosen.File.Name, chosen.Rival.Name)}
	case chosen.ReplacesFirst:
		return []vault.Note{fault.Note("cryptomator-other-key", l.keyFiles[0].File.Name, chosen.File.Name)}
	case isInDoubt && chosen.OpensNothing():
		return []vault.Note{fault.Note("cryptomator-key-opens-nothing", chosen.File.Name)}
	}
	return chosen.SpareWarning(l.main)
}
