package kit

import (
	"cmp"
	"context"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/input/local"
	"rescate/internal/output/extract"
	"rescate/internal/text/safename"
)

// How sure it is that two vaults are saves of the same one. Each step of a matching path adds one to samePath.
const (
	unrelated = iota
	sameFileName
	sharesAFile
	sameContent
	samePath
	samePathAndContent = 1 << 20
)

type pairing struct {
	given, held *core.Vault
	evidence    int
}

// Counterparts finds, for each of the given vaults, the vault on a stick of which it is a save.
// It pairs none where two fit equally well, because an update would then replace the wrong one.
func Counterparts(ctx context.Context, given, held []*core.Vault) map[*core.Vault]*core.Vault {
	var open []pairing
	for _, g := range given {
		for _, h := range held {
			if evidence := relate(ctx, g, h); evidence != unrelated {
				open = append(open, pairing{g, h, evidence})
			}
		}
	}
	slices.SortStableFunc(open, func(a, b pairing) int { return cmp.Compare(b.evidence, a.evidence) })

	pairs := map[*core.Vault]*core.Vault{}
	for len(open) > 0 {
		best := open[0]
		competes := func(other pairing) bool { return other.given == best.given || other.held == best.held }
		isTied := func(other pairing) bool { return competes(other) && other.evidence == best.evidence }
		hasSameContent := best.evidence == sameContent || best.evidence > samePathAndContent
		if hasSameContent || !slices.ContainsFunc(open[1:], isTied) {
			pairs[best.given] = best.held
		}
		open = slices.DeleteFunc(open, competes)
	}
	return pairs
}

func relate(ctx context.Context, given, held *core.Vault) int {
	if given.Info.Format != held.Info.Format {
		return unrelated
	}
	givenFiles, heldFiles := OwnFiles(given), OwnFiles(held)
	givenSteps, heldSteps := stepsAtHome(givenFiles[0]), stepsOnStick(heldFiles[0])
	lastSteps := givenSteps[max(len(givenSteps)-len(heldSteps), 0):]
	isSamePath := slices.Equal(lastSteps, heldSteps)
	isSameName := givenSteps[len(givenSteps)-1] == heldSteps[len(heldSteps)-1]
	isSame := AreSame(ctx, given, held)
	switch {
	case isSamePath && isSame:
		return samePathAndContent + len(heldSteps)
	case isSamePath:
		return samePath + len(heldSteps)
	case isSame:
		return sameContent
	case len(heldFiles) > 1 && isSameName && shareAFile(ctx, givenFiles, heldFiles):
		return sharesAFile
	case len(heldFiles) == 1 && isSameName: // every vault of several files has the same names as the others of its app
		return sameFileName
	}
	return unrelated
}

// stepsAtHome returns a file's whole path, with each name as a stick would have it.
func stepsAtHome(source vault.Source) []string {
	name := source.Name
	outermost := input.FileOf(source).Outermost()
	if onDisk, isOnDisk := outermost.Data.(local.File); isOnDisk && strings.HasPrefix(name, outermost.Name) {
		absolute, _ := filepath.Abs(string(onDisk)) // the listing has made such a path
		name = filepath.ToSlash(absolute) + strings.TrimPrefix(name, outermost.Name)
	}
	steps := strings.Split(norm.NFC.String(name), "/")
	for i, step := range steps {
		steps[i] = safename.Segment(step)
	}
	return steps
}

// stepsOnStick leaves out the folders that Rescate has added.
func stepsOnStick(source vault.Source) []string {
	name := regexp.MustCompile(`^(vault-\d+/)+`).ReplaceAllString(outOfVaultsFolder(source.Name), "")
	return strings.Split(norm.NFC.String(name), "/")
}

// AreSame reports whether two vaults have the same files, byte for byte.
func AreSame(ctx context.Context, a, b *core.Vault) bool {
	ours, theirs := byPlaceInVault(a), byPlaceInVault(b)
	if len(ours) != len(theirs) {
		return false
	}
	for place, file := range ours {
		if other, isThere := theirs[place]; !isThere || other.Size != file.Size {
			return false
		}
	}
	for place, file := range ours {
		if !haveSameBytes(ctx, file, theirs[place]) {
			return false
		}
	}
	return true
}

// byPlaceInVault names a vault's files in a way that does not depend on where the vault lies.
func byPlaceInVault(v *core.Vault) map[string]vault.Source {
	files := OwnFiles(v)
	folder, _ := path.Split(files[0].Name)
	keepsNames := detect.FormatNamed(v.Info.Format).KeepsNames()
	byPlace := map[string]vault.Source{"": files[0]}
	for _, file := range files[1:] {
		place := strings.TrimPrefix(file.Name, folder)
		if !keepsNames {
			place = safename.Segment(path.Base(place))
		}
		for byPlace[norm.NFC.String(place)].Data != nil {
			place += "/"
		}
		byPlace[norm.NFC.String(place)] = file
	}
	return byPlace
}

// shareAFile looks among the first files for a salt or a key, which a save leaves as it is.
func shareAFile(ctx context.Context, ours, theirs []vault.Source) bool {
	const mostCompared, shortestSalt = 8, 16
	for _, a := range ours[:min(len(ours), mostCompared)] {
		for _, b := range theirs[:min(len(theirs), mostCompared)] {
			if a.Size >= shortestSalt && path.Base(a.Name) == path.Base(b.Name) && haveSameBytes(ctx, a, b) {
				return true
			}
		}
	}
	return false
}

func haveSameBytes(ctx context.Context, a, b vault.Source) bool {
	if a.Size != b.Size {
		return false
	}
	sumOfA, errOfA := extract.Checksum(ctx, extract.Verbatim(a))
	sumOfB, errOfB := extract.Checksum(ctx, extract.Verbatim(b))
	return errOfA == nil && errOfB == nil && sumOfA == sumOfB
}
