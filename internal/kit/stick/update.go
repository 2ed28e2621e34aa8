package stick

import (
	"context"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
)

// An Update is what a stick will hold once some of its vaults are renewed.
type Update struct {
	Choices []kit.Choice
	Notes   []vault.Note // one for each choice
	// Changed are the vaults that differ from those that the stick was made with, and Added those that it lacked.
	Changed, Added []*core.Vault
	Warnings       []vault.Note

	survey  *Survey
	renewed []*core.Vault // as the stick has them
}

// PlanUpdate puts each given vault in the place of its earlier save, and keeps the others.
// held are the vaults among [Survey.BestCopies].
func (s *Survey) PlanUpdate(ctx context.Context, held []*core.Vault, given []kit.Choice) *Update {
	u := &Update{survey: s}
	var givenVaults []*core.Vault
	for _, choice := range given {
		givenVaults = append(givenVaults, choice.Vault)
	}
	counterparts := kit.Counterparts(ctx, givenVaults, held)
	for _, kept := range kit.Locked(held, s.Page) {
		at := slices.IndexFunc(given, func(choice kit.Choice) bool { return counterparts[choice.Vault] == kept.Vault })
		if at < 0 {
			u.keep(kept)
		} else {
			u.renew(ctx, kept.Vault, given[at])
		}
	}
	for _, choice := range given {
		if counterparts[choice.Vault] == nil {
			u.Add(choice)
		}
	}
	return u
}

// Add adds a vault that takes the place of none.
func (u *Update) Add(choice kit.Choice) {
	u.Added = append(u.Added, choice.Vault)
	u.choose(choice, fault.Note("update-adds", choice.Info.Name))
}

func (u *Update) choose(choice kit.Choice, note vault.Note) {
	u.Choices = append(u.Choices, choice)
	u.Notes = append(u.Notes, note)
}

func (u *Update) keep(choice kit.Choice) {
	s := u.survey
	files := s.filesOf(choice.Sources())
	name := choice.Info.Name
	switch {
	case len(files) > 0 && files[0].isAdded:
		choice.Copied = kit.LastSaved(choice.Sources())
		u.Add(choice)
	case len(files) > 0 && slices.Contains(s.savedAnew, files[0].name):
		choice.Copied = kit.LastSaved(choice.Sources())
		u.Changed = append(u.Changed, choice.Vault)
		u.choose(choice, fault.Note("update-takes-new-save", name))
	case slices.ContainsFunc(files, (*vaultFile).isLooseRotted):
		u.choose(choice, fault.Note("update-restores-folder", name))
	case slices.ContainsFunc(files, (*vaultFile).isPackedRotted):
		u.choose(choice, fault.Note("update-restores-page", name))
	default:
		u.choose(choice, fault.Note("update-keeps", name))
	}
}

func (u *Update) renew(ctx context.Context, held *core.Vault, given kit.Choice) {
	given.Replaces = held.Sources()[0].Name
	u.renewed = append(u.renewed, held)
	hasChanged := func(file *vaultFile) bool { return !file.isLooseWhole && (file.isOfNewSave || !file.isPackedWhole) }
	if kit.AreSame(ctx, given.Vault, held) && !slices.ContainsFunc(u.survey.filesOf(held.Sources()), hasChanged) {
		u.choose(given, fault.Note("update-unchanged", given.Info.Name))
		return
	}
	u.Changed = append(u.Changed, given.Vault)
	u.choose(given, fault.Note("update-renews", held.Info.Name, given.Info.Name))
	ours, theirs := kit.LastSaved(given.Sources()), kit.LastSaved(held.Sources())
	if !ours.IsZero() && !theirs.IsZero() && kit.Day(ours) < kit.Day(theirs) {
		warning := fault.Note("update-with-older", given.Info.Name, kit.Day(ours), kit.Day(theirs))
		u.Warnings = append(u.Warnings, warning)
	}
}

// CheckNothingIsLost fails for a file that has no whole copy, unless the update renews it or its vault.
// The new stick would give such a file a new checksum, or would lack it, and would then pass for intact.
func (u *Update) CheckNothingIsLost(isMadeAnew func(name string) bool) error {
	for _, file := range u.survey.vaultFiles {
		if file.isLost() && !isMadeAnew(file.name) && !u.renews(file) {
			return fault.Damaged("update-would-lose", file.name, u.survey.dir)
		}
	}
	return nil
}

func (u *Update) renews(lost *vaultFile) bool {
	for _, v := range u.renewed {
		sources := v.Sources()
		folder := norm.NFC.String(path.Dir(sources[0].Name)) + "/"
		hasOwnFolder := len(sources) > 1 && folder != vaultsDir+"/"
		wasAPart := lost.loose == nil && hasOwnFolder && strings.HasPrefix(lost.name, folder)
		if wasAPart || slices.Contains(u.survey.filesOf(sources), lost) {
			return true
		}
	}
	// A vault that has rotted badly is not recognised, so the one that was given for it counts as added.
	hasItsName := func(source vault.Source) bool {
		return norm.NFC.String(path.Base(source.Name)) == path.Base(lost.name)
	}
	for _, v := range u.Added {
		if slices.ContainsFunc(v.Sources(), hasItsName) && !u.keeps(lost) {
			return true
		}
	}
	return false
}

func (u *Update) keeps(file *vaultFile) bool {
	hasIt := func(choice kit.Choice) bool {
		return !slices.Contains(u.Added, choice.Vault) && slices.Contains(u.survey.filesOf(choice.Sources()), file)
	}
	return slices.ContainsFunc(u.Choices, hasIt)
}

func (s *Survey) canBeRestored() bool {
	isInDoubt := func(file *vaultFile) bool { return file.isLost() || file.wasPackedFromAnotherSave }
	isWhole := func(file *vaultFile) bool { return file.isLooseWhole || file.isPackedWhole }
	return slices.ContainsFunc(s.vaultFiles, isWhole) && !slices.ContainsFunc(s.vaultFiles, isInDoubt)
}

// restored returns the rotted files that an update takes from the page instead.
func (s *Survey) restored() (sources []vault.Source) {
	for _, file := range s.vaultFiles {
		if file.isLooseRotted() && file.isPackedWhole && file.loose != nil {
			sources = append(sources, *file.loose)
		}
	}
	return sources
}

// doubts names the copies that an update drops, although they may be the better ones.
func (s *Survey) doubts() (notes []vault.Note) {
	for _, file := range s.vaultFiles {
		wasWrittenTo := file.isLooseRotted() && file.isPackedWhole && s.isLaterThanStick(file)
		if wasWrittenTo || file.wasPackedFromAnotherSave {
			notes = append(notes, fault.Note("update-other-copy", file.name))
		}
	}
	return notes
}
