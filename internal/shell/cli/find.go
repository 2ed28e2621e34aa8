package cli

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
	"rescate/internal/text"
)

// A finding is the vaults under some paths.
type finding struct {
	*core.Found
	seals   []cards.Seal // they are not among the vaults
	listing *local.Listing
	places  map[*core.Vault]place
}

// A place is a vault's folder, size and date. The user can tell copies apart by them.
type place struct {
	folder   string // on the disk
	size     int64
	modified time.Time
}

func findVaults(ctx context.Context, paths []string) (*finding, error) {
	listing, err := local.List(local.WithVolumes(paths)...)
	if err != nil {
		return nil, err
	}
	found, err := core.Detect(ctx, listing.Sources...)
	if err != nil && listing.Unreadable != nil {
		// The vault may be in the part that could not be read.
		return nil, detect.WithAlsoFound(listing.Unreadable, core.AlsoFound(err))
	}
	if err != nil {
		return nil, err
	}
	found.Warnings = append(listing.Skipped, found.Warnings...)
	seals := cards.Take(found)
	return &finding{found, seals, listing, placesOf(found.Vaults, listing)}, nil
}

// placesOf gives a vault in an archive the archive's folder and date.
func placesOf(vaults []*core.Vault, listing *local.Listing) map[*core.Vault]place {
	indexes := map[string]int{}
	for i, source := range listing.Sources {
		indexes[source.Name] = i
	}
	places := map[*core.Vault]place{}
	for _, v := range vaults {
		var p place
		for _, source := range v.Sources() {
			p.size += source.Size
		}
		for _, name := range []string{v.Info.Name, v.Sources()[0].Name} {
			for ; name != path.Dir(name) && p.modified.IsZero(); name = path.Dir(name) {
				if i, isListed := indexes[name]; isListed {
					p.folder = listing.Folder(i)
					p.modified = listing.Modified[i]
				}
			}
		}
		places[v] = p
	}
	return places
}

func (p place) date() string {
	if p.modified.IsZero() {
		return ""
	}
	return p.modified.Local().Format("2006-01-02 15:04")
}

func (p place) sizeAndDate(lang message.Language) string {
	return strings.TrimSuffix(lang.Text("{0} bytes", p.size)+", "+p.date(), ", ")
}

// warnBriefly shows only a few warnings of each kind, because a whole drive can give thousands.
func (env *Env) warnBriefly(notes []vault.Note) {
	const mostOfAKind = 5
	counts := map[string]int{}
	for _, note := range notes {
		counts[note.Code]++
	}
	shown := map[string]int{}
	for _, note := range notes {
		shown[note.Code]++
		if shown[note.Code] <= mostOfAKind {
			env.warn(note)
		}
		if rest := counts[note.Code] - mostOfAKind; shown[note.Code] == mostOfAKind && rest > 0 {
			env.say("  ", fault.Note("more-warnings", rest))
		}
	}
}

func (u *unlocker) choose(env *Env, found *finding) (*core.Vault, error) {
	vaults := found.Vaults
	matches := u.matching(vaults)
	if len(matches) == 1 {
		return matches[0], nil
	}
	current := slices.DeleteFunc(slices.Clone(matches), kit.IsFromEarlierStick)
	if len(current) == 1 && !u.options.Salvage {
		u.warn(env, fault.Note("earlier-passed-over", current[0].Info.Name, len(matches)-1))
		return current[0], nil
	}
	areCopies := len(matches) > 1 && areCopies(matches)
	if areCopies && u.options.Salvage {
		v := leastDamaged(matches)
		u.warn(env, fault.Note("taken-as-copies", len(matches), v.Info.Name))
		return v, nil
	}

	found.list(env)
	err := fault.Usage("choose-vault", len(vaults))
	groups := flow.Groups(matches)
	switch {
	case areCopies:
		return nil, advised{err, fault.Note("try-salvage-copies")}
	case len(groups) > 0 && groups[0].AreAlike:
		return nil, advised{err, fault.Note("try-merge")}
	case len(groups) > 0:
		return nil, advised{err, fault.Note("try-merge-if")}
	}
	return nil, err
}

func (f *finding) list(env *Env) {
	for i, v := range f.Vaults {
		facts := f.places[v].sizeAndDate(env.errLang)
		env.sayLine(fmt.Sprintf("  %d. %s (%s), %s", i+1, text.Escape(v.Info.Name), v.Info.Format, facts))
	}
}

// matching returns the vaults that --vault may mean: all of them, if it was not given.
func (u *unlocker) matching(vaults []*core.Vault) (matches []*core.Vault) {
	for i, v := range vaults {
		if u.choice == strconv.Itoa(i+1) || u.choice == v.Info.Name {
			return []*core.Vault{v}
		}
		if u.choice == "" || hasPathSuffix(v.Info.Name, u.choice) || u.choice == v.Info.Format {
			matches = append(matches, v)
		}
	}
	return matches
}

func areCopies(vaults []*core.Vault) bool {
	copies := vaults[0].Copies()
	return !slices.ContainsFunc(vaults[1:], func(v *core.Vault) bool { return !slices.Contains(copies, v.Info.Name) })
}

func leastDamaged(copies []*core.Vault) *core.Vault {
	sound := slices.IndexFunc(copies, func(v *core.Vault) bool { return v.Problem == nil })
	salvageable := slices.IndexFunc(copies, func(v *core.Vault) bool { return v.Salvageable })
	if sound >= 0 {
		return copies[sound]
	}
	return copies[max(salvageable, 0)]
}
