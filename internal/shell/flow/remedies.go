// Package flow decides what may happen next: the remedies after a failure, the kinds of export,
// and the result of a drill. The page and the command only put its answers into words.
package flow

import (
	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
)

// A Remedy is something that the user can do about a failure.
type Remedy string

// The remedies that open the vault again, with other options.
const (
	NearMisses   Remedy = "nearMisses"   // try what is one mistake away from the credential
	Repair       Remedy = "repair"       // repair the damage, or else salvage what survives
	Salvage      Remedy = "salvage"      // only salvage, because the format cannot confirm a repair
	RepairHeader Remedy = "repairHeader" // look for damage that makes a right credential seem wrong
)

// The remedies that need files from the user.
const (
	AddCompanion Remedy = "addCompanion"
	AddCopy      Remedy = "addCopy"
	ChooseAgain  Remedy = "chooseAgain" // the file has changed since it was chosen
)

// Remedies lists every remedy.
var Remedies = []Remedy{NearMisses, Repair, Salvage, RepairHeader, AddCompanion, AddCopy, ChooseAgain}

// An Offer is a remedy to show to the user.
type Offer struct {
	Remedy Remedy
	// Options are those of the next attempt, if the remedy opens the vault again.
	Options core.Options
	Takes   Estimate // set for near misses
}

// An Attempt is one try at a vault.
type Attempt struct {
	Vault      *core.Vault
	Credential core.Credential
	Options    core.Options
	// CanAddFiles is set where the user can give more files. A vault inside another can get none.
	CanAddFiles bool
	Pace        Pace
}

// Obstacle returns what stops the attempt before any credential is asked for, or nil.
func (a Attempt) Obstacle() error {
	if a.Vault.Salvageable && a.Options.Salvage {
		return nil
	}
	return a.Vault.Problem
}

// AroundObstacle returns the offers for a vault whose header already shows that it will not open.
func (a Attempt) AroundObstacle() (offers []Offer) {
	kind := vault.KindOf(a.Vault.Problem)
	if kind == vault.Incomplete && a.CanAddFiles {
		offers = append(offers, Offer{Remedy: AddCompanion})
	}
	if a.Vault.Salvageable {
		offers = append(offers, a.ForDamage())
	}
	if kind == vault.Damaged && a.TakesCopies() {
		offers = append(offers, Offer{Remedy: AddCopy})
	}
	return offers
}

// After returns the offers for a failure to unlock or to read. The likeliest to help comes first.
func (a Attempt) After(err error) (offers []Offer) {
	if err == nil {
		return nil
	}
	if fault.NoteOf(err).Code == "choose-again" {
		return []Offer{{Remedy: ChooseAgain}}
	}
	if vault.KindOf(err) == vault.Incomplete && a.Vault.Info.Credential == vault.OpenPGPKey && a.CanAddFiles {
		return []Offer{{Remedy: AddCompanion}} // such as the folder .gnupg
	}
	isDamaged := vault.KindOf(err) == vault.Damaged
	mayRepair := fault.MayHelp(fault.Repair, err) && !a.Options.Salvage
	mayBeMistyped := fault.MayHelp(fault.NearMisses, err) && !a.Options.NearMisses
	if mayBeMistyped {
		options := core.Options{NearMisses: true, Salvage: a.Options.Salvage}
		offers = append(offers, Offer{NearMisses, options, a.timeForNearMisses()})
	}
	switch {
	case mayRepair && !isDamaged: // near misses can take hours, so this does not wait for them
		offers = append(offers, Offer{Remedy: RepairHeader, Options: core.Options{Salvage: true}})
	case mayRepair && !mayBeMistyped:
		offers = append(offers, a.ForDamage())
	}
	if isDamaged && a.TakesCopies() {
		offers = append(offers, Offer{Remedy: AddCopy})
	}
	return offers
}

// ForDamage returns the offer for damage. It promises no repair where nothing could confirm one.
func (a Attempt) ForDamage() Offer {
	// The damage may have shown only after a near miss, so the next attempt needs those too.
	options := core.Options{NearMisses: a.Options.NearMisses, Salvage: true}
	if !format.CanConfirmRepair(a.Vault.Info) {
		return Offer{Remedy: Salvage, Options: options}
	}
	return Offer{Remedy: Repair, Options: options}
}

// TakesCopies reports whether another copy of the vault could help to repair it.
func (a Attempt) TakesCopies() bool { return a.CanAddFiles && format.CanConfirmRepair(a.Vault.Info) }
