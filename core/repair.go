package core

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// A reading is the result of one attempt to unlock and decrypt.
type reading struct {
	key      *key          // nil if no key fits
	locked   *detect.Vault // the vault that the key fits
	contents *vault.Contents
	err      error
	repairer *repair.Repairer
	notes    []vault.Note

	isUnfinished bool // a longer search may find a repair
}

func (r reading) isWhole() bool {
	return r.err == nil && len(r.contents.Damage) == 0 && !r.repairer.HasSuspects()
}

func (o opening) newRepairer() *repair.Repairer {
	return &repair.Repairer{Allowed: o.salvage, SearchWork: o.means.repairBudget}
}

func (o opening) read(ctx context.Context, locked *detect.Vault, keys []key, repairer *repair.Repairer) reading {
	if locked.Refusal != nil {
		return reading{err: locked.Refusal}
	}
	right, decrypt, err := unlock(ctx, locked.Vault, keys, repairer.Deriver(o.memo), repairer.KeyTest())
	if err != nil {
		return reading{err: err}
	}
	progress.Report(ctx, progress.Read, 0, 0)
	repairer.SetBudget(o.budget.Fresh())
	contents, err := decrypt.WithinBudget(ctx, repairer, o.Info.Name)
	return reading{key: right, locked: locked, contents: contents, err: err, repairer: repairer}
}

// readAndRepair reads the vault. If it is damaged, it searches for an edit that makes it authenticate.
func (o opening) readAndRepair(ctx context.Context, keys []key) reading {
	asItIs := o.read(ctx, o.detected, keys, o.newRepairer())
	if !format.CanConfirmRepair(o.Info) {
		return asItIs
	}
	subject := repair.Subject{File: o.detected.Main, Checks: o.detected.Checks()}
	if o.salvage {
		subject.Copies = o.detected.Copies()
	}
	if !o.isWorthASearch(asItIs, subject) {
		return o.explain(asItIs)
	}
	if asItIs.key != nil {
		keys = []key{*asItIs.key}
	}
	subject.Read = func(ctx context.Context, file *input.File, trial *repair.Repairer) repair.Verdict {
		return o.try(ctx, o.detected.With(file, trial.Trial.IsProposal), keys, trial)
	}
	searcher := o.newRepairer()
	isBrief := o.isInAHurry && o.salvage && asItIs.hasSomethingToShow()
	if isBrief {
		searcher.SearchWork = min(searcher.SearchWork, limit.BriefRepairWork)
	}
	found, err := searcher.Search(ctx, subject)
	if err != nil {
		return reading{err: err}
	}
	if isBrief && found.Exhausted {
		asItIs.isUnfinished = true
		return asItIs
	}

	if found.File != nil {
		changed := o.readChanged(ctx, found, keys)
		// An edit that only makes the header parse may be wrong, so its result must not replace a salvage.
		isNoWorse := changed.err == nil && (asItIs.err != nil || o.Problem == nil)
		isLikely := changed.err == nil && found.IsOnlyLikely
		if changed.isWhole() || isNoWorse || isLikely {
			return changed
		}
	}
	if o.Problem != nil && asItIs.key == nil && vault.KindOf(asItIs.err) == vault.Damaged {
		asItIs.err = fault.Damaged("not-repaired", o.Info.Name)
	}
	if o.salvage && found.Exhausted && !asItIs.isWhole() {
		asItIs.notes = append(asItIs.notes, fault.Note("repair-limit"))
	}
	return o.explain(asItIs)
}

func (o opening) isWorthASearch(asItIs reading, subject repair.Subject) bool {
	switch {
	case !o.salvage:
		return asItIs.key != nil && asItIs.repairer.HasSuspects()
	case vault.KindOf(asItIs.err) == vault.TooLarge && fault.IsRuledOut(fault.Repair, asItIs.err):
		return false
	case asItIs.isWhole() && o.Problem != nil:
		return asItIs.repairer.RepairedFiles() == nil // so that there is a repaired copy to save
	case asItIs.isWhole():
		return len(subject.Copies) > 0 // files that stream are still unread, and may have a hole that a copy fills
	}
	mayBeDamage := slices.Contains([]vault.Kind{"", vault.Unsupported, vault.TooLarge}, vault.KindOf(asItIs.err))
	return mayBeDamage || fault.MayHelp(fault.Repair, asItIs.err)
}

// try reads a vault as a trial. It spends no time on a proposal whose header is still damaged.
func (o opening) try(ctx context.Context, locked *detect.Vault, keys []key, trial *repair.Repairer) repair.Verdict {
	verdict := locked.Verdict()
	if verdict.Err != nil {
		if !trial.Trial.IsProposal {
			o.read(ctx, locked, keys, trial) // only to collect the clues
		}
		return verdict
	}
	got := o.read(ctx, locked, keys, trial)
	verdict.Err = got.err
	verdict.Stage = repair.Locked
	if got.key != nil {
		verdict.Stage = repair.Unlocked
	}
	if got.err == nil && len(got.contents.Damage) > 0 {
		verdict.Err = &vault.Error{Kind: vault.Damaged, Note: got.contents.Damage[0]}
	}
	return verdict
}

// readChanged reads the file that a search has found.
// It lists the file as repaired only if all of it has been confirmed, by this reading or during the search.
func (o opening) readChanged(ctx context.Context, found repair.Result, keys []key) reading {
	repairer := o.newRepairer()
	changed := o.read(ctx, o.detected.With(found.File, false), keys, repairer)
	changed.notes = found.Notes
	if found.IsOnlyLikely {
		return o.asUnverified(changed)
	}
	isListed := repairer.Repaired(found.File) != found.File
	isConfirmed := found.Whole || changed.isWhole()
	if found.IsRepair && isConfirmed && !isListed {
		repairer.Record(found.File)
	}
	return changed
}

// asUnverified turns the reading of a guess into a salvage. The guess must not get into a copy of the vault.
func (o opening) asUnverified(r reading) reading {
	r.locked = o.detected
	r.repairer = &repair.Repairer{Allowed: true}
	if r.err == nil {
		r.contents = repair.Doubt(r.contents, fault.Damaged("repair-unconfirmed", o.Info.Name))
	}
	return r
}

// explain replaces a failure with its true cause, if changed line ends explain it.
// It also warns about damage in the header that caused no loss.
func (o opening) explain(got reading) reading {
	if fault.MayHelp(fault.Repair, got.err) && o.Problem == nil && repair.HasAddedCRs(o.detected.Main) {
		got.err = fault.Damaged("line-ends-changed", o.Info.Name)
	}
	if o.Problem != nil && got.isWhole() && got.repairer.RepairedFiles() == nil {
		got.notes = append(got.notes, fault.NoteOf(o.Problem))
	}
	return got
}
