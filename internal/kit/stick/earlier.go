package stick

import (
	"context"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

// A renewal compares an earlier stick with the one that takes its place.
type renewal struct {
	sizes   map[string]int64 // of the new stick's files, by name
	hasSum  map[string]bool
	isTold  map[string]bool // the earlier files that have been dealt with
	sets    []cards.Set     // of the cards that open the new stick
	changed []vault.Note
	lacking []vault.Note
}

// compareWithEarlier names all that the stick in dir has and the new one lacks, and the vaults that differ.
func (c Content) compareWithEarlier(ctx context.Context, dir string, staged []checksum) (*renewal, error) {
	r := &renewal{sets: c.setsOfCards(), hasSum: map[string]bool{}, sizes: map[string]int64{}}
	r.isTold = map[string]bool{sumsName: true}
	for _, each := range staged {
		r.sizes[norm.NFC.String(each.name)] = each.size
		r.hasSum[each.sum] = true
	}
	if c.Earlier != nil {
		for _, rotted := range c.Earlier.restored() {
			r.hasSum[sumOf(ctx, rotted)] = true // the new stick has what this file should be
		}
	}
	present := listFiles(dir)
	packed := present.kit()
	r.compareVaults(ctx, present.vaults)
	r.compareVaults(ctx, inVaultsFolder(packed))
	for _, name := range present.names {
		if !r.isTold[name] && !isLitter(name) && !r.has(ctx, present.byName[name]) {
			r.lacking = append(r.lacking, fault.Note("stick-lacks-file", name))
		}
	}
	if earlier := earlierNote(dir, packed); earlier != "" && earlier != strings.TrimSpace(printable(c.Label.Note)) {
		r.lacking = append(r.lacking, fault.Note("stick-lacks-note", earlier))
	}
	return r, ctx.Err()
}

// isLitter reports whether a file is one that macOS or Windows leaves in any folder that it shows.
func isLitter(name string) bool {
	name = path.Base(name)
	return strings.HasPrefix(name, "._") || slices.Contains([]string{".DS_Store", "Thumbs.db", "desktop.ini"}, name)
}

func inVaultsFolder(packed *container.Kit) (sources []vault.Source) {
	for _, file := range packed.Files {
		file.Name = vaultsDir + "/" + file.Name
		sources = append(sources, file.Source)
	}
	return sources
}

func (r *renewal) compareVaults(ctx context.Context, sources []vault.Source) {
	found, err := core.Detect(ctx, sources...)
	if err != nil {
		return // the files are then compared one by one
	}
	for _, v := range found.Vaults {
		files := v.Sources()
		if main := files[0]; !r.isTold[norm.NFC.String(main.Name)] {
			r.compareVault(ctx, main, files[1:])
		}
		for _, file := range files {
			r.isTold[norm.NFC.String(file.Name)] = true
			r.isTold[norm.NFC.String(input.FileOf(file).Outermost().Name)] = true
		}
	}
}

// compareSeal tells what becomes of the earlier stick's cards.
func (r *renewal) compareSeal(set cards.Set) {
	switch {
	case slices.Contains(r.sets, set):
	case r.sets != nil:
		r.changed = append(r.changed, fault.Note("stick-other-cards", set.Mark))
	default:
		r.lacking = append(r.lacking, fault.Note("stick-lacks-cards", set.Mark))
	}
}

func (r *renewal) compareVault(ctx context.Context, main vault.Source, companions []vault.Source) {
	if set, isSeal := cards.SetOf(main.Name); isSeal {
		r.compareSeal(set)
		return
	}
	if !r.has(ctx, main) {
		r.lacking = append(r.lacking, fault.Note("stick-lacks-vault", main.Name))
		return
	}
	missing := 0
	var shorter []string
	hasChanged := !r.hasSum[sumOf(ctx, main)]
	for _, file := range companions {
		size, hasItsName := r.sizes[norm.NFC.String(file.Name)]
		switch {
		case r.hasSum[sumOf(ctx, file)]:
		case !hasItsName:
			missing++
		case size < file.Size: // in an encrypted folder, not even the drill can notice a lost end
			shorter = append(shorter, file.Name)
		default:
			hasChanged = true
		}
	}
	if missing > 0 {
		r.lacking = append(r.lacking, fault.Note("stick-lacks-parts", main.Name, missing))
	}
	if shorter != nil {
		r.lacking = append(r.lacking, fault.Note("stick-shorter-parts", main.Name, len(shorter), shorter[0]))
	}
	if hasChanged {
		r.changed = append(r.changed, fault.Note("stick-vault-changed", main.Name))
	}
}

// has reports whether the new stick has a file of the same name, or of the same content.
func (r *renewal) has(ctx context.Context, file vault.Source) bool {
	_, hasItsName := r.sizes[norm.NFC.String(file.Name)]
	return hasItsName || r.hasSum[sumOf(ctx, file)]
}

// sumOf returns nothing for a file that cannot be read.
func sumOf(ctx context.Context, file vault.Source) string {
	sum, _ := extract.Checksum(ctx, extract.Verbatim(file))
	return sum
}

// earlierNote looks in the instructions too, because the page of an earlier release's large stick has no note.
func earlierNote(dir string, packed *container.Kit) string {
	if packed.Note != "" && packed.IndexIntact {
		return strings.TrimSpace(printable(packed.Note))
	}
	return noteInInstructions(dir)
}

func noteInInstructions(dir string) string {
	instructions, _ := local.ReadSmall(filepath.Join(dir, readMeName), 1<<20) // if that fails, there is no note to lose
	_, fromVersion, _ := strings.Cut(string(instructions), "\r\n\r\nRescate ")
	_, note, _ := strings.Cut(fromVersion, "\r\n")
	return strings.TrimSpace(printable(note))
}
