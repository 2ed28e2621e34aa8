package detect

import (
	"bytes"
	"context"
	"iter"
	"slices"

	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/picture"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// withChangedStart finds the vaults whose first bytes differ from a format's magic by one changed, added or lost byte.
// The rest of the header must parse too, which rules out files that are not vaults.
func (f *finder) withChangedStart(ctx context.Context, set *input.Set) (vaults []*Vault) {
	const mostTried = 16
	if !set.LooksClosely {
		return nil
	}
	hasOwnStart := func(file *input.File) bool { return f.isVault(file.Head()) || picture.IsKnown(file) }
	files := slices.DeleteFunc(f.unrecognised(set), hasOwnStart)
	for _, file := range files[:min(len(files), mostTried)] {
		if v := f.asChanged(file, set); v != nil && ctx.Err() == nil {
			vaults = append(vaults, f.claim(v))
		}
	}
	return vaults
}

func (f *finder) asChanged(file *input.File, set *input.Set) *Vault {
	const shortestVault = 48
	if file.Size < shortestVault || file.Budget().Err() != nil || file.IsProse() {
		return nil
	}
	left := 16 // calls of Describe: many edits can make an ordinary JSON file look like a vault
	for change, start := range changedStarts(file.Head()) {
		head := format.ParseHead(start)
		for i := range f.formats {
			each := &f.formats[i] // this runs half a million times for one file, so a copy would show
			if left == 0 || each.Sign == format.WeakSign || !each.Sniff(head) {
				continue
			}
			left--
			changed := repair.Apply(file, change())
			described, err := each.Describe(&format.Candidate{File: changed, Set: set, IsProposal: true})
			if described == nil || err != nil || described.Damage != nil || !format.CanConfirmRepair(described.Info) {
				continue
			}
			refused := &format.Vault{Info: described.Info, Companions: described.Companions}
			return newVault(*each, set, file, refused, fault.Damaged("header-damaged", file.Name))
		}
	}
	return nil
}

// changedStarts yields head with each possible change of one byte where a magic could be. It reuses one slice.
func changedStarts(head []byte) iter.Seq2[func() repair.Edit, []byte] {
	const longestMagic = 34
	return func(yield func(func() repair.Edit, []byte) bool) {
		var changed []byte
		var at, removed, added int
		edit := func() repair.Edit {
			return repair.Replace(int64(at), int64(removed), bytes.Clone(changed[at:at+added])...)
		}
		try := func(count int, inserted ...byte) bool {
			removed, added = count, len(inserted)
			changed = append(changed[:0], head[:at]...)
			changed = append(changed, inserted...)
			changed = append(changed, head[at+removed:]...)
			return yield(edit, changed)
		}
		for at = range min(len(head), longestMagic) {
			if !try(1) {
				return
			}
			for value := range 256 {
				if !try(1, byte(value)) || !try(0, byte(value)) {
					return
				}
			}
		}
	}
}
