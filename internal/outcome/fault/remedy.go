package fault

import (
	"errors"

	"rescate/core/vault"
)

// A Remedy is something more that the user can ask for after a failure.
type Remedy uint8

// The remedies.
const (
	NearMisses Remedy = 1 << iota
	Repair
	AnyRemedy = NearMisses | Repair
)

type ruledOut struct {
	error
	remedies Remedy
}

func (r ruledOut) Unwrap() error { return r.error }

// RuleOut marks a failure that remedies cannot get past, so that nobody is told to try them.
func RuleOut(remedies Remedy, err error) error {
	earlier, _ := errors.AsType[ruledOut](err)
	return ruledOut{err, remedies | earlier.remedies}
}

// IsRuledOut reports whether err has been marked by [RuleOut] for a remedy.
func IsRuledOut(remedy Remedy, err error) bool {
	marked, found := errors.AsType[ruledOut](err)
	return found && marked.remedies&remedy != 0
}

// MayHelp reports whether a remedy could get past err.
func MayHelp(remedy Remedy, err error) bool {
	if IsRuledOut(remedy, err) {
		return false
	}
	kind := vault.KindOf(err)
	return kind == vault.WrongPassphrase || kind == vault.Damaged && remedy == Repair
}
