package detect

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/picture"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// ArePictures reports whether [Find] would search the sources for QR codes, which takes seconds for each.
func ArePictures(sources []vault.Source) bool {
	hasKnown := false
	for _, source := range sources {
		file := input.FileOf(source)
		if isOtherThanPicture(file) {
			return false
		}
		hasKnown = hasKnown || picture.IsKnown(file)
	}
	return hasKnown
}

// inPictures reads the QR codes in files that hold no other vault, if they are all pictures. Among other files or in
// an archive, a picture is left alone: it is slow to read, and it may be a key file. Nothing at all is then returned.
func (f *finder) inPictures(ctx context.Context, set *input.Set, files []*input.File) ([]*Vault, error) {
	at := slices.IndexFunc(f.formats, func(each format.Format) bool { return each.DescribePictures != nil })
	if at < 0 || len(set.Problems) > 0 || slices.ContainsFunc(files, isOtherThanPicture) {
		return nil, nil
	}
	pictures := slices.DeleteFunc(slices.Clone(files), isNoOwnersFile)
	if !slices.ContainsFunc(pictures, picture.IsKnown) {
		return nil, nil
	}
	if len(pictures) > limit.Pictures {
		return nil, fault.Unsupported("picture-among-many", len(pictures), limit.Pictures)
	}
	main, described, err := f.formats[at].DescribePictures(ctx, pictures)
	if err != nil {
		return nil, err
	}
	return []*Vault{f.claim(newVault(f.formats[at], set, main, described, nil))}, nil
}

func isOtherThanPicture(file *input.File) bool {
	return file.Wrapper != nil || !isNoOwnersFile(file) && !picture.IsAny(file)
}

// unreadPictures names the pictures that came with a few other files, because their owner may think them read.
func unreadPictures(set *input.Set, unrecognised []*input.File) []vault.Note {
	var names []string
	for _, file := range unrecognised {
		if set.LooksClosely && file.Wrapper == nil && picture.IsKnown(file) {
			names = append(names, file.Name)
		}
	}
	if names == nil {
		return nil
	}
	return []vault.Note{fault.Note("pictures-not-read", len(names), firstNames(names))}
}
