package detect

import (
	"cmp"
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
)

// guess offers the files that could be vaults with no header. A key file or any other random data looks the same.
// So a file that comes with other files is offered only if its name or its place suggests a vault.
func (f *finder) guess(set *input.Set, files []*input.File, besideSureVault bool) (vaults []*Vault) {
	if !besideSureVault && f.explainCompanion(files) != nil {
		return nil
	}
	isAlone := !besideSureVault && len(files) == 1
	for _, file := range files {
		isLikely := func(each format.Format) bool { return isLikelyGuess(each.Headerless, file) }
		if !isAlone && !slices.ContainsFunc(f.formats, isLikely) {
			continue
		}
		guessers := f.guessersOf(file)
		needsHint := !isAlone || f.locked[file] != nil
		if len(guessers) == 0 || needsHint && !isLikely(guessers[0]) {
			continue
		}
		isRecognised := func(other *input.File) bool { return f.explained[other] }
		if besideSureVault && slices.ContainsFunc(set.CopiesOf(file), isRecognised) {
			continue // it is a copy of that vault, with noise over its header
		}
		described, guesses := guessAmong(guessers, file)
		v := newVault(guessers[0], set, file, described, nil)
		v.guessers = guessers
		v.guesses = guesses
		vaults = append(vaults, v)
	}
	return vaults
}

// isLikelyGuess accepts a file in a kit, and a file that has one of the app's usual names.
// The usual extension is enough if the user named the file, or if it is in a stick's folder of vaults.
func isLikelyGuess(h *format.Headerless, file *input.File) bool {
	if h == nil {
		return false
	}
	wasChosen := file.Original().Dir() == "." || file.IsOnAStick()
	return file.Inside(input.Kit) || h.IsUsualName(file.Name) || wasChosen && h.HasUsualExtension(file.Name)
}

// guessersOf lists the formats that a file could have, starting with the format that its name suggests.
// A file with one app's usual name is tried as another app's format only if that format's KDF is quick.
func (f *finder) guessersOf(file *input.File) (guessers []format.Format) {
	if kind := f.locked[file]; kind != nil && !kind.IsGuess {
		return nil
	}
	namesIt := func(each format.Format) bool { return each.Headerless.IsUsualName(file.Name) }
	isNamed := slices.ContainsFunc(f.formats, namesIt)
	for _, each := range f.formats {
		if each.Headerless == nil {
			continue
		}
		guessed := each.Headerless.Guess(file)
		switch {
		case guessed == nil:
		case each.Headerless.IsUsualName(file.Name) || each.Headerless.HasUsualExtension(file.Name):
			guessers = slices.Insert(guessers, 0, each)
		case !isNamed || guessed.KDF.Memory == 0:
			guessers = append(guessers, each)
		}
	}
	return guessers
}

// guessAmong returns a joined vault, which is described as the first format but opens as any of the formats.
// It also returns one vault for each format, the quickest first.
func guessAmong(formats []format.Format, file *input.File) (joined *format.Vault, guesses []*format.Vault) {
	for _, each := range formats {
		if guessed := each.Headerless.Guess(file); guessed != nil {
			guessed.Info.Format = each.Name
			guesses = append(guesses, guessed)
		}
	}
	if guesses == nil {
		return nil, nil
	}
	first := guesses[0]
	byMemory := func(a, b *format.Vault) int { return cmp.Compare(a.KDF.Memory, b.KDF.Memory) }
	slices.SortStableFunc(guesses, byMemory)
	joined = new(*first)
	joined.Unlock = func(ctx context.Context, key format.Key) (_ format.Read, wrong error) {
		for _, guessed := range guesses {
			read, err := guessed.Unlock(ctx, key)
			if vault.KindOf(err) != vault.WrongPassphrase {
				return read, err
			}
			if guessed == first {
				wrong = err
			}
		}
		return nil, wrong
	}
	return joined, guesses
}

// InfoWith returns known, corrected by what the right key shows. Only the key can tell the format of a file with no
// header. The key's deriver should be a memo, or the key is derived again.
func (v *Vault) InfoWith(ctx context.Context, key format.Key, known vault.Info) vault.Info {
	for _, guessed := range v.guesses {
		if _, err := guessed.Unlock(ctx, key); err == nil {
			known.Format = guessed.Info.Format
			known.Version = guessed.Info.Version
			known.Cipher = guessed.Info.Cipher
			known = guessed.WithKDF(known)
			break
		}
	}
	return known
}
