package format

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// FillFromCopies adds the files that are missing or empty in a vault's folder, and that another copy of it has.
// It takes only from a folder whose key file is the very same, and only if the user asked for repairs.
func FillFromCopies(
	main *input.File, stored []*input.File, set *input.Set, r *repair.Repairer, skips func(relative string) bool,
) (filled []*input.File, notes []vault.Note) {
	if !r.Allowed {
		return stored, nil
	}
	filled = slices.Clone(stored)
	indexes := map[string]int{}
	for i, file := range stored {
		indexes[file.Name] = i
	}
	for _, other := range set.CopiesOf(main) {
		if other.RootOf() == nil || !isSame(main, other) {
			continue
		}
		taken := 0
		for _, part := range set.Parts(other.RootOf(), other) {
			relative := strings.TrimPrefix(part.Name, other.Dir()+"/")
			file := &input.File{Source: part.Source}
			file.Name = path.Join(main.Dir(), relative)
			at, isHere := indexes[file.Name]
			switch {
			case skips(relative):
				continue
			case !isHere:
				indexes[file.Name] = len(filled)
				filled = append(filled, file)
			case filled[at].Size == 0 && file.Size > 0:
				filled[at] = file
			default:
				continue
			}
			r.StandIn(file.Name, file)
			taken++
		}
		if taken > 0 {
			notes = append(notes, fault.Note("cloud-filled", taken, other.Dir()))
		}
	}
	return filled, notes
}

func isSame(a, b *input.File) bool {
	const largestKeyFile = 64 << 10
	ours, err := a.Prefix(largestKeyFile)
	theirs, _ := b.Prefix(largestKeyFile)
	return err == nil && bytes.Equal(ours, theirs)
}
