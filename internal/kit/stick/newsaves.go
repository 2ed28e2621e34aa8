package stick

import (
	"bytes"
	"context"
	"slices"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
)

// findNewSaves tells a vault that its app has saved in the stick's folder from one that has rotted.
// Where it is not sure, it leaves the vault as rotted: an update then keeps both copies.
func (s *Survey) findNewSaves(ctx context.Context) {
	differs := func(file *vaultFile) bool { return file.loose != nil && !file.isLooseWhole && !isHidden(file.name) }
	if !slices.ContainsFunc(s.vaultFiles, differs) {
		return
	}
	found, err := core.Detect(ctx, s.present.vaults...)
	if err != nil {
		return
	}
	earlier := s.filesOfPackedVaults(ctx)
	for _, v := range found.Vaults {
		own := s.filesOf(kit.OwnFiles(v))
		_, isSeal := cards.SetOf(v.Info.Name)
		if isSeal || v.Problem != nil || !s.showsASave(v, own) {
			continue
		}
		s.savedAnew = append(s.savedAnew, own[0].name)
		for _, file := range own {
			wasWritten := file.isAdded || s.isRewritten(v, file) || s.isLaterThanStick(file)
			file.isOfNewSave = wasWritten && !file.isLooseWhole
		}
		for _, file := range earlier[own[0].name] {
			file.isOfNewSave = file.isOfNewSave || file.loose == nil
		}
	}
}

// IsSavedAnew reports whether a vault in the stick's folder seems to have been saved since the stick was made.
func (s *Survey) IsSavedAnew(v *core.Vault) bool {
	main := v.Sources()[0]
	return !input.FileOf(main).Inside(input.Kit) && slices.Contains(s.savedAnew, norm.NFC.String(main.Name))
}

// describeRemoved tells of the files that a new save lacks. A save deletes some, but a drive may have lost them too.
func (s *Survey) describeRemoved() []vault.Note {
	isThere := func(file *vaultFile) bool { return file.loose != nil || !file.isOfNewSave }
	removed := slices.DeleteFunc(slices.Clone(s.vaultFiles), isThere)
	if len(removed) == 0 {
		return nil
	}
	return []vault.Note{fault.Note("save-lacks-files", len(removed), removed[0].name)}
}

// filesOf leaves out a source that lies in an archive, because only the archive has a checksum.
func (s *Survey) filesOf(sources []vault.Source) (files []*vaultFile) {
	for _, source := range sources {
		if file := s.byName[norm.NFC.String(source.Name)]; file != nil {
			files = append(files, file)
		}
	}
	return files
}

// filesOfPackedVaults returns the files that each vault had when the stick was made, by the name of its main file.
func (s *Survey) filesOfPackedVaults(ctx context.Context) map[string][]*vaultFile {
	byMain := map[string][]*vaultFile{}
	found, err := core.Detect(ctx, inVaultsFolder(s.Page)...)
	if err != nil {
		return byMain
	}
	for _, v := range found.Vaults {
		byMain[norm.NFC.String(v.Sources()[0].Name)] = s.filesOf(v.Sources())
	}
	return byMain
}

func (s *Survey) showsASave(v *core.Vault, own []*vaultFile) bool {
	if len(own) == 0 || own[0].isAdded {
		return false
	}
	isOfASave := func(file *vaultFile) bool {
		isNewPart := file.isAdded && s.listDamage == nil && !isHidden(file.name)
		return isNewPart && s.isLaterThanStick(file) || s.isRewritten(v, file)
	}
	return slices.ContainsFunc(own, isOfASave)
}

// isLaterThanStick reports whether a program has written to a file. Rot leaves a file's date alone.
func (s *Survey) isLaterThanStick(file *vaultFile) bool {
	list, hasList := s.present.byName[sumsName]
	return hasList && file.loose != nil && input.FileOf(*file.loose).Modified().After(input.FileOf(list).Modified())
}

// isRewritten reports whether a file has been encrypted anew. That changes nearly all of it, which rot does not.
func (s *Survey) isRewritten(v *core.Vault, file *vaultFile) bool {
	if file.isLooseWhole || file.loose == nil || !file.isPackedWhole {
		return false
	}
	now, before := input.FileOf(*file.loose), input.FileOf(file.packed.Source)
	if input.AreCopies(now, before) || !differToTheEnd(now, before) {
		return false
	}
	// A drive may mix up the later blocks of two files. It then keeps the first block, and the date.
	// Only a main file's header has been checked, so only there does a new start show a save.
	const start = 64
	hasSoundHeader := !v.Info.Guess && file.name == norm.NFC.String(v.Sources()[0].Name)
	hasNewHeader := hasSoundHeader && !bytes.HasPrefix(now.Head(), before.Head()[:min(len(before.Head()), start)])
	return hasNewHeader || s.isLaterThanStick(file)
}

// differToTheEnd compares the second halves of two files. It does not count what a failing drive has blanked.
func differToTheEnd(a, b *input.File) bool {
	const samples, sampleSize = 32, 8
	size := min(a.Size, b.Size) - sampleSize
	var inA, inB [sampleSize]byte
	different := 0
	for i := range int64(samples) {
		at := size/2 + i*(size/2)/samples
		if size < 0 || a.Fill(inA[:], at) != nil || b.Fill(inB[:], at) != nil {
			return false
		}
		isBlank := bytes.Count(inA[:], inA[:1]) == sampleSize
		if inA != inB && !isBlank {
			different++
		}
	}
	return different > samples/2
}
