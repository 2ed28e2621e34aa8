package kit

import (
	"slices"

	"rescate/core"
	"rescate/core/vault"
)

// MostNamed bounds how many files of a folder are named as left out, because a long list would hide the other messages.
const MostNamed = 50

// MayHaveBeenAVault reports whether a file that belongs to no vault is wiped, unreadable, or a vault's stray companion.
func MayHaveBeenAVault(file core.Unused) bool { return vault.KindOf(file.Reason) != vault.Unsupported }

// LeftOut returns the files that were given and are not packed.
// The files that isNamed accepts come first, and then the files that may have been a vault.
func (p *Packing) LeftOut(unused []core.Unused, isNamed func(name string) bool) []core.Unused {
	rank := func(file core.Unused) int {
		switch {
		case isNamed(file.Name):
			return 0
		case MayHaveBeenAVault(file):
			return 1
		}
		return 2
	}
	files := slices.Concat(p.strays, unused)
	slices.SortStableFunc(files, func(a, b core.Unused) int { return rank(a) - rank(b) })
	return files
}
