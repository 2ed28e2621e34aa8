package format

import (
	"cmp"
	"context"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// OpenWhole reads a vault of one file that Rescate has just written. Any damage is a failure.
func OpenWhole(ctx context.Context, f Format, source vault.Source, key Key) (*vault.Contents, error) {
	file := &input.File{Source: source}
	var v *Vault
	var err error
	if f.Sniff(ParseHead(file.Head())) {
		v, err = f.Describe(&Candidate{File: file})
	}
	if v == nil {
		return nil, cmp.Or(err, fault.Unsupported("not-a-vault", file.Name))
	}
	if err := cmp.Or(err, v.Damage); err != nil {
		return nil, err
	}
	read, err := v.Unlock(ctx, key)
	if err != nil {
		return nil, err
	}
	repairer := &repair.Repairer{}
	repairer.SetBudget(budget.For(file.Name, file.Size))
	contents, err := read.WithinBudget(ctx, repairer, file.Name)
	if err != nil {
		return nil, err
	}
	if len(contents.Damage) > 0 {
		return nil, &vault.Error{Kind: vault.Damaged, Note: contents.Damage[0]}
	}
	ParseCodes(contents.Entries)
	return contents, nil
}

// ParseCodes fills in the Code of each entry that has an OTP.
func ParseCodes(entries []vault.Entry) {
	for i := range entries {
		if entries[i].OTP != "" {
			entries[i].Code = otp.Parse(entries[i].OTP)
		}
		ParseCodes(entries[i].Versions)
	}
}
