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
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
)

// An Update is what a stick will hold once some of its vaults are renewed.
type Update struct {
	Choices []kit.Choice
	Notes   []vault.Note // what happens to each vault
	// Doubts name what the update drops, although it may be wanted. The earlier stick must then be kept.
	Doubts []vault.Note

	added   []*core.Vault
	survey  *Survey
	renewed []*core.Vault // as the stick has them
}

// PlanUpdate puts each given vault in the place of its earlier save, and keeps the others.
// held are the vaults among [Survey.BestCopies].
func (s *Survey) PlanUpdate(ctx context.Context, held []*core.Vault, given []kit.Choice) *Update {
	u := &Update{survey: s, Doubts: s.doubts()}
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
			u.renew(ctx, kept, given[at])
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
	choice.IsUnsealed = true
	u.added = append(u.added, choice.Vault)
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
	case s.IsSavedAnew(choice.Vault):
		choice.Copied = kit.LastSaved(choice.Sources())
		choice.IsUnsealed = true
		u.choose(choice, fault.Note("update-takes-new-save", name))
		u.Doubts = append(u.Doubts, fault.Note("update-unchecked-save", name))
		if slices.ContainsFunc(files, (*vaultFile).isLooseRotted) {
			u.Notes = append(u.Notes, fault.Note("update-restores-folder", name))
		}
	case slices.ContainsFunc(files, (*vaultFile).isLooseRotted):
		u.choose(choice, fault.Note("update-restores-folder", name))
	case slices.ContainsFunc(files, (*vaultFile).isPackedRotted):
		u.choose(choice, fault.Note("update-restores-page", name))
	default:
		u.choose(choice, fault.Note("update-keeps", name))
	}
}

func (u *Update) renew(ctx context.Context, held, given kit.Choice) {
	given.Replaces = held.Sources()[0].Name
	u.renewed = append(u.renewed, held.Vault)
	files := u.survey.filesOf(held.Sources())
	isSame := kit.AreSame(ctx, given.Vault, held.Vault)
	hasChanged := func(file *vaultFile) bool { return !file.isLooseWhole && (file.isOfNewSave || !file.isPackedWhole) }
	if isSame && !slices.ContainsFunc(files, hasChanged) && !u.survey.IsSavedAnew(held.Vault) {
		given.IsUnsealed = held.IsUnsealed
		u.choose(given, fault.Note("update-unchanged", given.Info.Name))
		return
	}
	given.IsUnsealed = true
	u.choose(given, fault.Note("update-renews", held.Info.Name, given.Info.Name))
	if !isSame {
		u.doubtRenewal(held.Vault, given.Vault, files)
	}
}

// doubtRenewal looks for signs that the given vault is not simply a later save of the one that it replaces.
func (u *Update) doubtRenewal(held, given *core.Vault, files []*vaultFile) {
	wasWrittenTo := func(file *vaultFile) bool { return file.isLost() && u.survey.isLaterThanStick(file) }
	ours, theirs := kit.LastSaved(given.Sources()), kit.LastSaved(held.Sources())
	switch {
	case u.survey.IsSavedAnew(held), slices.ContainsFunc(files, wasWrittenTo):
		u.Doubts = append(u.Doubts, fault.Note("update-drops-save", held.Info.Name, given.Info.Name))
	case !ours.IsZero() && !theirs.IsZero() && kit.Day(ours) < kit.Day(theirs):
		u.Doubts = append(u.Doubts, fault.Note("update-with-older", given.Info.Name, kit.Day(ours), kit.Day(theirs)))
	case held.Problem == nil && settingsOf(held.Info) != settingsOf(given.Info):
		u.Doubts = append(u.Doubts, fault.Note("update-other-settings", given.Info.Name, held.Info.Name))
	}
}

// settingsOf returns what a save leaves as it is.
func settingsOf(info vault.Info) [3]string { return [3]string{info.Version, info.Cipher, info.KDF} }

// CheckNothingIsLost fails for a file that has no whole copy, unless the update renews it or its vault.
// The new stick would give such a file a new checksum, or would lack it, and would then pass for intact.
func (u *Update) CheckNothingIsLost(isMadeAnew func(name string) bool) error {
	for _, file := range u.survey.vaultFiles {
		if !file.isLost() || isMadeAnew(file.name) || u.renews(file) {
			continue
		}
		if _, isSeal := cards.SetOf(file.name); isSeal {
			return fault.Damaged("update-would-lose-seal", file.name)
		}
		return fault.Damaged("update-would-lose", file.name, u.survey.dir)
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
	for _, v := range u.added {
		if slices.ContainsFunc(v.Sources(), hasItsName) && !u.keeps(lost) {
			return true
		}
	}
	return false
}

func (u *Update) keeps(file *vaultFile) bool {
	hasIt := func(choice kit.Choice) bool {
		return !slices.Contains(u.added, choice.Vault) && slices.Contains(u.survey.filesOf(choice.Sources()), file)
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
	return append(notes, s.describeRemoved()...)
}
