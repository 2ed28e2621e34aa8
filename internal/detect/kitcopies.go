package detect

import (
	"crypto/sha256"
	"io"
	"slices"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// addOnce lists a stick's vaults once, though its page holds them too. If the two differ, it lists both.
func (r *Result) addOnce(vaults []*Vault) {
	loose := map[int64][]*Vault{}
	for _, v := range vaults {
		if !v.Main.Inside(input.Kit) {
			loose[v.Main.Size] = append(loose[v.Main.Size], v)
		}
	}
	for _, v := range vaults {
		var twins []*Vault
		if v.Main.Inside(input.Kit) {
			isOther := func(other *Vault) bool { return !input.AreCopies(v.Main, other.Main) }
			twins = slices.DeleteFunc(slices.Clone(loose[v.Main.Size]), isOther)
		}
		if slices.ContainsFunc(twins, v.hasSameContent) {
			continue
		}
		if len(twins) > 0 {
			r.Warnings = append(r.Warnings, fault.Note("copies-differ", twins[0].Main.Name, v.Main.Name))
		}
		r.Vaults = append(r.Vaults, v)
	}
}

// hasSameContent ignores names, which a kit may have changed.
func (v *Vault) hasSameContent(other *Vault) bool {
	ours := v.hashes()
	return ours != nil && slices.Equal(ours, other.hashes())
}

// hashes returns nil if a file cannot be read.
func (v *Vault) hashes() (sums []string) {
	for _, file := range append([]*input.File{v.Main}, v.Companions...) {
		hash := sha256.New()
		if _, err := io.CopyBuffer(hash, file.Stream(), make([]byte, min(file.Size+1, 1<<20))); err != nil {
			return nil
		}
		sums = append(sums, string(hash.Sum(nil)))
	}
	slices.Sort(sums)
	return slices.Compact(sums) // a vault may also list the other copy's companions
}
