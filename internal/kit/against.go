package kit

import (
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// CompareWithHome says of each vault at home whether a stick or a kit holds it as it is now.
// It returns how many it does not.
func CompareWithHome(ctx context.Context, atHome, held []*core.Vault) (notes []vault.Note, behind int) {
	counterparts := Counterparts(ctx, atHome, held)
	isCompared := map[*core.Vault]bool{}
	for _, v := range atHome {
		// Two copies at home may both be the same as one on the stick.
		same := slices.IndexFunc(held, func(other *core.Vault) bool { return AreSame(ctx, v, other) })
		counterpart := counterparts[v]
		switch {
		case same >= 0:
			counterpart = held[same]
			notes = append(notes, fault.Note("home-same", v.Info.Name, counterpart.Info.Name))
		case counterpart != nil:
			behind++
			here, there := Day(LastSaved(v.Sources())), Day(LastSaved(counterpart.Sources()))
			notes = append(notes, fault.Note("home-changed", v.Info.Name, here, counterpart.Info.Name, there))
		default:
			behind++
			notes = append(notes, fault.Note("home-not-held", v.Info.Name))
		}
		isCompared[counterpart] = true
	}
	for _, v := range held {
		if !isCompared[v] {
			notes = append(notes, fault.Note("home-not-compared", v.Info.Name))
		}
	}
	return notes, behind
}
