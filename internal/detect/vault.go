package detect

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// A Vault is a vault that a format has recognised.
type Vault struct {
	*format.Vault
	Main *input.File
	// Refusal is why the vault cannot be opened as it is, where its header shows that.
	Refusal error
	// Repairable is set where a repair or a salvage may get past Refusal or Damage.
	Repairable bool
	// Copies returns the other files that seem to be copies of Main, although either may be damaged.
	Copies func() []*input.File

	format format.Format
	set    *input.Set
	// A file with no header is tried as each of several formats.
	guessers []format.Format
	guesses  []*format.Vault
}

func newVault(f format.Format, set *input.Set, file *input.File, described *format.Vault, refusal error) *Vault {
	v := &Vault{Vault: described, Main: file, Refusal: refusal, format: f, set: set}
	v.Copies = sync.OnceValue(v.findCopies)
	v.Info.Format = f.Name
	v.Info.Name = file.Name
	v.Info = v.WithKDF(v.Info)
	v.Info.Protection = cmp.Or(v.Info.Protection, vault.Authenticated)
	for inner := file; inner.Wrapper != nil; inner = inner.Wrapper {
		switch inner.Wrapping {
		case input.Kit:
		case input.Pasted:
			v.Info.Notes = append(v.Info.Notes, fault.Note("found-in-text", inner.Wrapper.Name))
		case input.Email:
			v.Info.Notes = append(v.Info.Notes, fault.Note("found-in-email", inner.Wrapper.Name))
		default:
			v.Info.Notes = append(v.Info.Notes, fault.Note("unwrapped", inner.Wrapping))
		}
	}
	v.Info.Notes = append(v.Info.Notes, protectionWarnings(v.Info.Protection, file)...)
	v.Info.Notes = append(v.Info.Notes, v.otherPlainFiles()...)
	v.Info.Notes = append(v.Info.Notes, textAround(v.Info, file)...)
	if v.Problem() == nil && !format.CanConfirmRepair(v.Info) && file.Size <= limit.CloseLookSize {
		v.distrustIf(file.CheckArchiveSum(context.Background()))
	}
	v.tellOfLostFiles()
	return v
}

// Checks returns the checks of the vault's format.
func (v *Vault) Checks() repair.Checks { return v.format.Checks }

// Budget returns what one reading of the vault may cost.
func (v *Vault) Budget() *budget.Budget {
	return input.BudgetFor(append([]*input.File{v.Main}, v.Companions...))
}

// Problem returns what the header shows to be wrong, if anything.
func (v *Vault) Problem() error { return cmp.Or(v.Refusal, v.Damage) }

// With describes the vault as it would be with file in the place of Main.
func (v *Vault) With(file *input.File, isProposal bool) *Vault {
	var described *format.Vault
	var refusal error
	var guesses []*format.Vault
	if v.Info.Guess {
		described, guesses = guessAmong(v.guessers, file)
	} else if v.format.Sniff(format.ParseHead(file.Head())) || !isProposal && v.isKnownWithoutHead() {
		described, refusal = v.format.Describe(&format.Candidate{File: file, Set: v.set, IsProposal: isProposal})
	}
	if described == nil || !format.CanConfirmRepair(described.Info) {
		described = &format.Vault{}
		refusal = cmp.Or(refusal, fault.Damaged("header-damaged", file.Name))
	}
	return &Vault{Vault: described, Main: file, Refusal: refusal, format: v.format, set: v.set, guesses: guesses}
}

func (v *Vault) isKnownWithoutHead() bool { return v.Main.RootOf() != nil || v.Main.HasLostStart() }

// Verdict returns the part of a trial's verdict that needs no key.
func (v *Vault) Verdict() repair.Verdict {
	return repair.Verdict{Layout: v.Layout, Err: v.Problem(), Setting: v.Info.Version + " " + v.KDF.Function}
}

// probe finds out whether some small change would let a refused header parse, so that
// a repair is offered only where it may help. It needs no key, and so confirms nothing.
func (v *Vault) probe(ctx context.Context, work int64) {
	if !format.CanConfirmRepair(v.Info) {
		v.Repairable = v.Refusal == nil && v.Damage != nil // by a salvage alone
		return
	}
	defer v.explainLineEnds()
	kind := vault.KindOf(v.Refusal)
	if kind == vault.TooLarge && fault.IsRuledOut(fault.Repair, v.Refusal) {
		return
	}
	if !slices.Contains([]vault.Kind{vault.Damaged, vault.Unsupported, vault.TooLarge}, kind) {
		v.Repairable = v.Refusal == nil && v.Damage != nil
		return
	}
	parses := func(_ context.Context, file *input.File, r *repair.Repairer) repair.Verdict {
		verdict := v.With(file, r.Trial.IsProposal).Verdict()
		if verdict.Err == nil {
			verdict.Stage = repair.Unlocked
		}
		return verdict
	}
	quiet := progress.With(ctx, nil)
	subject := repair.Subject{File: v.Main, Copies: v.Copies(), Read: parses}
	result, _ := repair.Probe(quiet, subject, work) // Find sees that it was cancelled
	v.Repairable = result.Whole || result.Exhausted && kind == vault.Damaged
	if result.Whole && result.File != nil {
		likely := v.With(result.File, false)
		v.Info.Credential = likely.Info.Credential
		v.Info.KeyFile = likely.Info.KeyFile
		v.Companions = likely.Companions
	}
}

func (v *Vault) explainLineEnds() {
	if !v.Repairable || !repair.HasAddedCRs(v.Main) {
		return
	}
	cause := fault.Damaged("line-ends-changed", v.Main.Name)
	if v.Refusal != nil {
		v.Refusal = cause
	} else {
		v.Damage = cause
	}
}
