// Package zip reads ZIP archives with a password: WinZip's AES, and the legacy cipher.
package zip

import (
	"cmp"
	"context"
	"embed"
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/lzma"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

//go:embed en.json es.json
var messages embed.FS

// Format is ZIP's row in the table of formats.
var Format = format.Format{
	Name:             "zip",
	DisplayName:      "ZIP",
	OtherNames:       []string{"WinZip", "7-Zip"},
	Kind:             format.Files,
	Messages:         messages,
	PackingNotes:     []string{"part-not-encrypted"},
	Sniff:            func(head format.Head) bool { return zipfile.IsStart(head.Bytes) },
	Sign:             format.ArchiveSign,
	Describe:         describe,
	ExplainCompanion: missingVolumes,
	// With AES, a MAC binds each file's data. Nothing binds names, or the list of files.
	Checks: repair.Checks{Bits: 80, Scope: repair.EachPart},
}

type locked struct {
	file    *input.File
	members []*member
	samples []*member // on which a passphrase is tested
	damage  error     // of the directory
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	l := &locked{file: candidate.File}
	if l.file.IsPlainArchive {
		candidate.Set.Notes = append(candidate.Set.Notes, oddities(l.file, l.file.Directory)...)
		return nil, nil
	}
	directory, err := directoryOf(l.file)
	if err == nil {
		l.members, err = fromDirectory(l.file, directory)
	}
	if err != nil {
		l.damage = fault.Damaged("zip-directory", l.file.Name)
		l.members = fromLocalHeaders(l.file)
	}
	if err == nil && !zipfile.IsStart(l.file.Head()) {
		l.damage = fault.Damaged("zip-start-lost", l.file.Name)
	}
	// A trial of a repair is a changed copy, which does not know of the volumes.
	missing := missingVolumes(cmp.Or(candidate.Set.Beside(l.file, l.file.Base()), l.file))
	l.damage = cmp.Or(missing, l.damage)
	encrypted := slices.DeleteFunc(slices.Clone(l.members), func(m *member) bool { return !m.isEncrypted() })
	if len(encrypted) == 0 {
		return nil, missing
	}
	v := &format.Vault{Unlock: l.unlock, Info: l.info(encrypted), Damage: missing}
	v.Info.Notes = append(v.Info.Notes, oddities(l.file, directory)...)
	v.Info.Notes = append(v.Info.Notes, harmlessExtras(l.file, directory)...)
	for _, m := range encrypted {
		if m.keySize > 0 {
			v.KDF = m.kdf(nil).Cost()
		}
	}
	v.Header = repair.First(int64(len(zipfile.LocalMagic)))
	if err := l.checkLimits(); err != nil {
		return v, err
	}
	l.samples = samplesOf(encrypted)
	if len(l.samples) == 0 {
		return v, encrypted[0].refusal()
	}
	return v, nil
}

// checkLimits bounds the sum of the members. One member may pass the usual ratio, but all of them may not.
func (l *locked) checkLimits() error {
	var beyondRatio int64
	for _, m := range l.members {
		if err := input.CheckDepth(l.file.Name, m.name); err != nil {
			return err
		}
		if m.refusal() == nil {
			beyondRatio += max(m.size-limit.ContentExpansion*min(m.stored, l.file.Size), 0)
		}
	}
	if beyondRatio > limit.ContentExpansionFloor {
		return fault.TooLarge("zip-expands", l.file.Name, limit.ContentExpansion)
	}
	return nil
}

func (l *locked) info(encrypted []*member) vault.Info {
	info := vault.Info{Credential: vault.Passphrase, Protection: vault.SecretsOnly}
	var names []string
	for _, m := range encrypted {
		if m.keySize == 0 {
			info.Protection = vault.Unauthenticated
		}
		if name := m.cipherName(); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	info.Cipher = strings.Join(names, "; ")
	info.Notes = []vault.Note{fault.Note("zip-names")}
	for _, m := range l.members {
		if !m.isEncrypted() && m.size > 0 {
			info.Notes = append(info.Notes, fault.Note("part-not-encrypted", m.name))
		}
	}
	return info
}

// samplesOf returns the smallest members that can be read, the empty ones last.
func samplesOf(encrypted []*member) []*member {
	const most = 32
	samples := slices.DeleteFunc(slices.Clone(encrypted), func(m *member) bool { return m.refusal() != nil })
	slices.SortStableFunc(samples, func(a, b *member) int { return cmp.Compare(uint64(a.size-1), uint64(b.size-1)) })
	return samples[:min(len(samples), most)]
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	ctx = progress.With(ctx, nil) // each member has a short derivation of its own
	for _, passphrase := range format.InCodePages(key.Passphrase) {
		key.Passphrase = passphrase
		fits, err := l.fits(ctx, key)
		if err != nil {
			return nil, err
		}
		if fits {
			return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
				return l.read(ctx, r, key)
			}, nil
		}
	}
	if l.samples[0].keySize == 0 {
		return nil, fault.Wrong("wrong-zip-key")
	}
	return nil, fault.Wrong("wrong-or-header")
}

// fits wants 48 bits of the members' short checks, or else one member that is whole.
// For a passphrase that was typed, the 16 bits of AES will do: that tells damage from a mistake.
func (l *locked) fits(ctx context.Context, key format.Key) (bool, error) {
	const convincing, mostForAGuess = 48, 6
	samples := l.samples
	if key.IsGuess {
		samples = samples[:min(len(samples), mostForAGuess)]
	}
	var passed []content
	dictionaries := &lzma.Allowance{Budget: input.BudgetFor([]*input.File{l.file})}
	bits := 0
	for i, m := range samples {
		c := content{member: m, key: key, dictionaries: dictionaries}
		if _, err := c.open(ctx); err == nil {
			passed = append(passed, c)
			bits += m.checkBits()
		} else if isFatal(err) {
			return false, err
		}
		if len(passed) == i+1 && bits >= convincing {
			return true, nil
		}
	}
	wanted := 0
	if key.IsGuess {
		wanted = min(bitsIn(samples), enoughForGuess)
	}
	var whole []*member
	for _, c := range passed {
		err := c.Copy(ctx, io.Discard)
		if isFatal(err) || vault.KindOf(err) == vault.TooLarge { // a wrong key does not get as far as a dictionary
			return false, err
		}
		isProof := c.size > 0 || c.keySize > 0 // an empty file under ZipCrypto passes with any key
		if err == nil {
			whole = append(whole, c.member)
		}
		if err == nil && (isProof || key.IsGuess) && bitsIn(whole) >= wanted {
			return true, nil
		}
	}
	couldConfirm := func(m *member) bool { return m.keySize == 0 && m.size > 0 }
	return !key.IsGuess && len(passed) == len(samples) && !slices.ContainsFunc(samples, couldConfirm), nil
}

// enoughForGuess is what one ordinary member gives under ZipCrypto.
const enoughForGuess = 40

// bitsIn returns how much it proves that members are whole. A wrong key gets a file of one byte right 1 time in 256.
func bitsIn(members []*member) (bits int) {
	for _, m := range members {
		if m.keySize > 0 {
			return enoughForGuess
		}
		bits += m.checkBits() + 8*int(min(m.size, 4))
	}
	return bits
}

// isFatal tells a failure of the computer from one of the archive.
func isFatal(err error) bool {
	kind := vault.KindOf(err)
	return kind == vault.Cancelled || kind == vault.Failed || kind == vault.OutOfMemory
}

func (l *locked) read(ctx context.Context, r *repair.Repairer, key format.Key) (*vault.Contents, error) {
	contents := &vault.Contents{}
	if key.IsGuess && bitsIn(l.samples) < enoughForGuess {
		contents.Warnings = []vault.Note{fault.Note("zip-weak-find")}
	}
	if l.damage != nil {
		contents.Damage = []vault.Note{fault.NoteOf(l.damage)}
	}
	dictionaries := &lzma.Allowance{Budget: r.Budget()}
	hasContent := map[string]bool{}
	for _, m := range l.members {
		for folder := path.Dir(m.name); folder != path.Dir(folder); folder = path.Dir(folder) {
			hasContent[folder] = true
		}
	}
	for _, m := range l.members {
		switch {
		case !m.isFolder:
			c := content{m, key, r, dictionaries}
			file := vault.File{Path: m.name, Size: m.size, Modified: m.modified, Data: c}
			contents.Files = append(contents.Files, file)
		case !hasContent[m.name]:
			steps := strings.Split(m.name, "/")
			last := len(steps) - 1
			folder := vault.Entry{Type: "empty-folder", Title: steps[last], Folder: steps[:last]}
			contents.Entries = append(contents.Entries, folder)
		}
	}
	if r.Allowed {
		markTexts(ctx, contents)
	}
	if r.Allowed || r.Trial != nil {
		return contents, l.examine(ctx, r, key)
	}
	return contents, nil
}
