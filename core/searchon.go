package core

import (
	"context"

	"rescate/internal/outcome/fault"
)

// OpenSoon is [Vault.Open] for a user who is waiting. Where a salvage has something to show, it searches
// only briefly for a repair, and leaves the rest to [Opened.SearchOn].
func (v *Vault) OpenSoon(ctx context.Context, given Credential, options Options) (*Opened, error) {
	return v.open(ctx, given, options, true)
}

// CanSearchOn reports whether [Vault.OpenSoon] has put off a part of the search for a repair.
func (o *Opened) CanSearchOn() bool { return o.reading.isUnfinished }

// SearchOn returns what [Vault.Open] would have, with no new derivation of the key. It does not change o,
// which may be used meanwhile. Call it only if [Opened.CanSearchOn].
func (o *Opened) SearchOn(ctx context.Context) (opened *Opened, err error) {
	defer fault.CatchPanic(&err)
	again := o.opening
	again.isInAHurry = false
	return again.finish(ctx, again.readAndRepair(ctx, []key{*o.reading.key}))
}

func (r reading) hasSomethingToShow() bool {
	return r.err == nil && len(r.contents.Damage) > 0 && len(r.contents.Entries)+len(r.contents.Files) > 0
}
