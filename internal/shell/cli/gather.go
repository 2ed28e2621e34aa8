package cli

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/shell/flow"
	"rescate/internal/text"
)

// A cargo is what pack and stick have gathered from the user's paths.
type cargo struct {
	*kit.Packing
	choices []kit.Choice
	unused  []core.Unused
	note    string
	leftOut int // files and folders that the user gave, and that are not among Files
	changed int // files that do not match the checksums of the stick that they come from
	listing *local.Listing
	// doubtful names what an update drops, although it may be wanted.
	doubtful []vault.Note

	seals []cards.Seal
	// known are the credentials of the vaults that this command has made itself.
	known map[*core.Vault]core.Credential
	// documents is the vault that this command has made of the user's documents, if there is one.
	documents *core.Vault
	discard   func() // removes those vaults from the disk
}

// gather finds what to pack, and seals it. earlier is set for an update. The caller must call the cargo's discard.
func (p *packer) gather(ctx context.Context, env *Env, given []string, earlier *stick.Survey) (c *cargo, err error) {
	c = &cargo{listing: &local.Listing{}, known: map[*core.Vault]core.Credential{}, discard: func() {}}
	if c.note, err = p.readNote(); err != nil {
		return c, err
	}
	if len(given) > 0 {
		if err := p.collect(ctx, env, c, given); err != nil {
			return c, err
		}
	}
	if err := p.lockWhatIsPlain(ctx, env, c, earlier); err != nil {
		return c, err
	}
	if earlier != nil {
		if err := p.keepTheRest(ctx, env, c, earlier); err != nil {
			return c, err
		}
	}
	if err := c.pack(ctx, env, earlier != nil); err != nil {
		return c, err
	}
	if c.note != "" {
		env.warn(fault.Note("note-not-encrypted"))
	}
	if err := container.CheckSize(nil, c.note); err != nil {
		return c, err
	}
	return c, p.addSeals(ctx, env, c)
}

func (p *packer) collect(ctx context.Context, env *Env, c *cargo, given []string) error {
	var paths []string
	for _, each := range given {
		parts, earlierSticks := stick.OwnParts(each)
		paths = append(paths, parts...)
		for _, folder := range earlierSticks {
			env.warn(fault.Note("left-out-earlier", folder))
			c.leftOut++
		}
	}
	found, err := findVaults(ctx, paths)
	if err != nil {
		return p.collectOnlyDocuments(ctx, env, c, paths, err)
	}
	env.warn(found.Warnings...)
	changed := stick.ChangedVaults(ctx, paths)
	env.warn(changed...)
	c.changed = len(changed)
	c.listing = found.listing
	c.unused = found.Unused()
	if name, err := lostVault(ctx, c.listing, c.unused); err != nil {
		env.say("", fault.Note("cannot-pack", name))
		return err
	}

	if !p.hasNote {
		c.note = cmp.Or(c.note, found.Note)
	}
	page := cmp.Or(kit.PageAmong(found.listing.Sources), stick.PageAround(paths[0]))
	c.choices = kit.Locked(found.Vaults, page)
	isPacked := func(seal cards.Seal) bool { return slices.Contains(found.Vaults, seal.File) }
	c.seals = slices.DeleteFunc(found.seals, isPacked)
	return nil
}

// keepTheRest adds what the earlier stick has and the user has not renewed.
func (p *packer) keepTheRest(ctx context.Context, env *Env, c *cargo, earlier *stick.Survey) error {
	held, noVault := core.Detect(ctx, earlier.BestCopies()...)
	if noVault != nil {
		held = &core.Found{}
	}
	c.seals = append(c.seals, cards.Take(held)...)
	if !p.hasNote && p.noteFile == "" {
		c.note = cmp.Or(earlier.Note(), c.note)
	}

	// New documents never replace those that were locked before, which may be others.
	isDocuments := func(choice kit.Choice) bool { return choice.Vault == c.documents }
	update := earlier.PlanUpdate(ctx, held.Vaults, slices.DeleteFunc(slices.Clone(c.choices), isDocuments))
	if at := slices.IndexFunc(c.choices, isDocuments); at >= 0 {
		update.Add(c.choices[at])
	}
	isMadeAnew := func(name string) bool {
		_, isSeal := cards.SetOf(name)
		return isSeal && p.isSealing()
	}
	if err := cmp.Or(ctx.Err(), update.CheckNothingIsLost(isMadeAnew)); err != nil {
		return err
	}
	if len(update.Choices) == 0 {
		return noVault
	}
	c.choices = update.Choices
	c.doubtful = update.Doubts
	env.tell(update.Notes...)
	return nil
}

func (c *cargo) pack(ctx context.Context, env *Env, hasListedVaults bool) (err error) {
	c.Packing, err = kit.Pack(ctx, c.choices)
	for _, note := range c.Notes {
		if note.Code != "packed" || !hasListedVaults {
			env.say("", note)
		}
	}
	if err != nil {
		return err
	}
	unused := c.LeftOut(c.unused, func(name string) bool { return c.listing.Named[name] })
	env.tellLeftOut(c.listing, unused)
	if slices.ContainsFunc(unused, flow.IsDocument) {
		env.say("", fault.Note("try-lock"))
	}
	c.leftOut += len(unused) + len(c.listing.Skipped)
	return nil
}

func (p *packer) readNote() (string, error) {
	if p.noteFile == "" {
		return p.note, nil
	}
	note, err := local.ReadSmall(p.noteFile, 2*limit.KitNote)
	return string(text.Decode(note)), err
}

// lostVault fails for a file that was meant to be a vault, and is now empty, wiped or unreadable.
func lostVault(ctx context.Context, listing *local.Listing, unused []core.Unused) (name string, loss error) {
	for _, each := range unused {
		file := input.FileOf(each.Source)
		kind := vault.KindOf(each.Reason)
		if file.Inside(input.Kit) {
			loss = file.CheckArchiveSum(ctx)
		} else if listing.Named[each.Name] && (kind == vault.Damaged || kind == vault.Failed) {
			loss = each.Reason
		}
		if loss != nil {
			return each.Name, loss
		}
	}
	return "", nil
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
	mayBeOldVault := func(file core.Unused) bool {
		return fault.NoteOf(file.Reason).Code == "maybe-key-file" && path.Ext(file.Name) != ".key"
	}
	if slices.ContainsFunc(unused, mayBeOldVault) {
		env.say("  ", fault.Note("left-out-headerless"))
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
