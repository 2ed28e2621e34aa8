// Package sevenzip reads 7z archives with a password.
package sevenzip

import (
	"cmp"
	"context"
	"embed"
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/lzma"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is 7z's row in the table of formats. It has no Checks, because a CRC authenticates nothing.
var Format = format.Format{
	Name:         "7z",
	DisplayName:  "7z",
	OtherNames:   []string{"7-Zip", "Keka", "PeaZip"},
	Kind:         format.Files,
	Messages:     messages,
	PackingNotes: []string{"part-not-encrypted"},
	Sniff:        format.Magic(input.SevenZipMagic),
	Describe:     describe,
}

type locked struct {
	*header
	file    *input.File
	test    keyTest
	missing error // volumes
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	l := &locked{file: candidate.File}
	if names := l.file.Assembly.MissingNames(); names != "" {
		l.missing = fault.Incomplete("7z-volume-missing", l.file.Name, names)
	}
	v := &format.Vault{Unlock: l.unlock}
	v.Info = vault.Info{Credential: vault.Passphrase, Protection: vault.Unauthenticated, Cipher: "AES-256-CBC"}

	var err error
	if l.header, err = readHeader(l.file, l.file.Budget()); err != nil {
		if !mayHavePassword(l.file) {
			return nil, nil
		}
		return v, cmp.Or(l.missing, err)
	}
	encrypted := l.encryptedBlocks()
	if len(encrypted) == 0 {
		if l.isDoubtful && mayHavePassword(l.file) {
			return v, cmp.Or(l.missing, errHeader(l.file))
		}
		return nil, nil
	}
	v.KDF = encrypted[0].encryption.kdf.Cost()
	v.Damage = l.missing
	if l.isDoubtful && l.missing == nil {
		v.Damage = errHeader(l.file)
	}
	if l.hidden == nil {
		v.Info.Notes = append([]vault.Note{fault.Note("7z-names")}, l.plainFiles()...)
	}
	v.Info.Notes = append(v.Info.Notes, format.TrailingBytes(l.file, l.end)...)

	isRefused := func(b *block) bool { return b.refusal(l.file, "") != nil }
	readable := slices.DeleteFunc(slices.Clone(encrypted), isRefused)
	if len(readable) == 0 {
		return v, blame(l.file, encrypted[0].refusal(l.file, l.file.Name), l.isDoubtful)
	}
	l.test = newKeyTest(readable)
	return v, blame(l.file, checkKeys(readable), l.isDoubtful)
}

// mayHavePassword judges an archive whose header is lost, by how its data starts.
func mayHavePassword(file *input.File) bool {
	if file.Assembly != nil && !file.Assembly.Pieces[0].StartsWith(input.SevenZipMagic) {
		return true // its first volume is missing
	}
	const enough = 128
	head := file.Head()
	if len(head) < input.SevenZipStartSize+enough {
		return input.ParseSevenZipStart(head).IsSound && file.Size > input.SevenZipStartSize
	}
	const anySize = 1 << 40
	usual, _ := lzma.Parse([]byte{0x5d, 0, 0, 0, 1}, anySize)
	usual2, _ := lzma.Parse2([]byte{24}, anySize)
	for _, settings := range []lzma.Settings{usual, usual2} {
		data := io.NewSectionReader(file, input.SevenZipStartSize, file.Size)
		if isPlain, _ := startsAsLZMA(data, settings); isPlain { // the reason for the refusal tells of a failed read
			return false
		}
	}
	return input.LooksEncrypted(head[input.SevenZipStartSize:])
}

func (h *header) encryptedBlocks() []*block {
	if h.hidden != nil {
		return []*block{h.hidden}
	}
	return slices.DeleteFunc(slices.Clone(h.blocks), func(b *block) bool { return b.encryption == nil })
}

// checkKeys bounds the work of all the keys together. 7-Zip uses one, but each block could have a salt of its own.
func checkKeys(blocks []*block) error {
	var costs []crypt.Cost
	isCounted := map[[2]string]bool{}
	for _, b := range blocks {
		if b.encryption == nil {
			continue
		}
		cost := b.encryption.kdf.Cost()
		if id := [2]string{cost.Text, string(b.encryption.kdf.Salt)}; !isCounted[id] {
			isCounted[id] = true
			costs = append(costs, cost)
		}
	}
	return crypt.CheckTotal(costs)
}

func (l *listing) plainFiles() (notes []vault.Note) {
	for _, m := range l.members {
		if m.size > 0 && m.block.encryption == nil {
			notes = append(notes, fault.Note("part-not-encrypted", m.name))
		}
	}
	return notes
}

// unreadableFiles warns of the files that are listed, and yet cannot be saved.
func (l *listing) unreadableFiles() []vault.Note {
	var names []string
	for _, m := range l.members {
		if m.block != nil && m.block.otherCoder != "" {
			names = append(names, m.name)
		}
	}
	if names == nil {
		return nil
	}
	return []vault.Note{fault.Note("7z-some-unreadable", len(names), names[0])}
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	key.Deriver = crypt.NewMemo(key.Deriver)
	test := l.test.fitsTyped
	if key.IsGuess {
		test = l.test.fitsGuess
	}
	fits, err := test(ctx, newReader(l.file, key, input.BudgetFor([]*input.File{l.file})))
	if err != nil {
		return nil, err
	}
	if !fits {
		return nil, fault.Wrong("wrong-7z-key")
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return l.read(ctx, r, key)
	}, nil
}

func (l *locked) read(ctx context.Context, r *repair.Repairer, key format.Key) (*vault.Contents, error) {
	files := newReader(l.file, key, r.Budget())
	files.maySalvage = r.Allowed
	listed, isDoubtful := l.listing, false
	var warnings []vault.Note
	if l.hidden != nil {
		var err error
		listed, isDoubtful, err = files.listing(ctx, l.hidden)
		if isFatal(err) {
			return nil, err
		}
		if err != nil {
			return nil, fault.RuleOut(fault.Repair, cmp.Or(l.missing, fault.Damaged("header-damaged", l.file.Name)))
		}
		if err := checkKeys(listed.blocks); err != nil {
			return nil, err
		}
		warnings = listed.plainFiles()
	} else if err := r.Budget().Take(budget.Entry * int64(len(listed.members))); err != nil {
		return nil, err
	}

	contents := listed.contents(files)
	contents.Warnings = append(contents.Warnings, warnings...)
	contents.Warnings = append(contents.Warnings, listed.unreadableFiles()...)
	if l.missing != nil {
		contents.Damage = []vault.Note{fault.NoteOf(l.missing)}
	}
	if isDoubtful || l.isDoubtful {
		return r.Salvage(fault.Damaged("header-damaged", l.file.Name), func() *vault.Contents { return contents })
	}
	return contents, nil
}

func (l *listing) contents(r *reader) *vault.Contents {
	contents := &vault.Contents{}
	hasContent := map[string]bool{}
	for _, m := range l.members {
		for folder := path.Dir(m.name); folder != path.Dir(folder) && !hasContent[folder]; folder = path.Dir(folder) {
			hasContent[folder] = true
		}
	}
	for _, m := range l.members {
		switch {
		case m.isDeletion:
			contents.Warnings = append(contents.Warnings, fault.Note("7z-deletion", m.name))
		case !m.isFolder:
			file := vault.File{Path: m.name, Size: m.size, Modified: m.modified, Data: format.Held(nil)}
			if m.block != nil {
				file.Data = r.content(m.part, m.name)
			}
			contents.Files = append(contents.Files, file)
		case !hasContent[m.name]:
			steps := strings.Split(m.name, "/")
			last := len(steps) - 1
			folder := vault.Entry{Type: "empty-folder", Title: steps[last], Folder: steps[:last]}
			contents.Entries = append(contents.Entries, folder)
		}
	}
	return contents
}
