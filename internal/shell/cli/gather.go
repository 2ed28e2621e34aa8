package cli

import (
	"cmp"
	"context"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
)

// A cargo is what pack and stick have gathered from the user's paths.
type cargo struct {
	*kit.Packing
	note    string
	leftOut int // files and folders that the user gave, and that are not among Files
	changed int // files that do not match the checksums of the stick that they come from
	listing *local.Listing
}

func (p *packer) gather(ctx context.Context, env *Env, given []string) (*cargo, error) {
	note, err := p.readNote()
	if err != nil {
		return nil, err
	}
	var paths, earlierSticks []string
	for _, path := range given {
		parts, earlier := stick.OwnParts(path)
		paths = append(paths, parts...)
		earlierSticks = append(earlierSticks, earlier...)
	}
	found, err := findVaults(ctx, paths)
	if err != nil {
		return nil, err
	}
	env.warn(found.Warnings...)
	changed := stick.ChangedVaults(ctx, paths)
	env.warn(changed...)
	unused := found.Unused()
	if err := refuseLostVaults(ctx, env, found.listing, unused); err != nil {
		return nil, err
	}
	earlier := cmp.Or(kit.PageAmong(found.listing.Sources), stick.PageAround(paths[0]))
	packing, err := kit.Pack(ctx, kit.Locked(found.Vaults, earlier))
	env.tell(packing.Notes...)
	if err != nil {
		return nil, err
	}

	unused = packing.LeftOut(unused, func(name string) bool { return found.listing.Named[name] })
	env.tellLeftOut(found.listing, unused)
	for _, folder := range earlierSticks {
		env.warn(fault.Note("left-out-earlier", folder))
	}
	c := &cargo{Packing: packing, note: cmp.Or(note, found.Note), listing: found.listing, changed: len(changed)}
	c.leftOut = len(unused) + len(earlierSticks) + len(found.listing.Skipped)
	if c.note != "" {
		env.warn(fault.Note("note-not-encrypted"))
	}
	return c, container.CheckSize(nil, c.note)
}

func (p *packer) readNote() (string, error) {
	if p.noteFile == "" {
		return p.note, nil
	}
	note, err := local.ReadSmall(p.noteFile, 2*limit.KitNote)
	return string(text.Decode(note)), err
}

// refuseLostVaults fails for a file that was meant to be a vault, and is now empty, wiped or unreadable.
func refuseLostVaults(ctx context.Context, env *Env, listing *local.Listing, unused []core.Unused) error {
	for _, each := range unused {
		file := input.FileOf(each.Source)
		kind := vault.KindOf(each.Reason)
		var loss error
		if file.Inside(input.Kit) {
			loss = file.CheckArchiveSum(ctx)
		} else if listing.Named[each.Name] && (kind == vault.Damaged || kind == vault.Failed) {
			loss = each.Reason
		}
		if loss != nil {
			env.say("", fault.Note("cannot-pack", each.Name))
			return loss
		}
	}
	return nil
}

// tellLeftOut gives the reason for each file that the user named, and for the first of those in folders.
func (env *Env) tellLeftOut(listing *local.Listing, unused []core.Unused) {
	for i, each := range unused {
		if i >= kit.MostNamed && !listing.Named[each.Name] {
			env.warn(fault.Note("left-out-more", len(unused)-i))
			break
		}
		reason, _, _ := strings.Cut(env.errLang.Note(fault.NoteOf(each.Reason)), "\n") // its advice is for opening
		env.warn(fault.Note("left-out-file", each.Name, reason))
	}
	if len(unused) > 0 {
		env.warn(fault.Note("left-out", len(unused)))
	}
}

// confirm runs once the files have been copied. It fails if one has changed meanwhile, or a vault is not in the copy.
func (c *cargo) confirm(ctx context.Context, written []vault.Source) error {
	if err := c.listing.CheckUnchanged(c.Origins); err != nil {
		return err
	}
	return c.CheckWritten(ctx, written)
}

// doubts are shown last, so that the user does not miss them.
func (c *cargo) doubts() []vault.Note {
	if c.changed == 0 {
		return nil
	}
	return []vault.Note{fault.Note("copied-changed-files", c.changed)}
}
