package page

import (
	"cmp"
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/shell/cardsheet"
	"rescate/internal/shell/flow"
)

// A cardOrder asks for new cards.
type cardOrder struct {
	Rule    string   `json:"rule"`
	Holders []string `json:"holders"`
	// Credentials are for the vaults that are not open.
	Credentials []givenCredential `json:"credentials"`
}

type givenCredential struct {
	vaultPlace
	Passphrase string `json:"passphrase"`
	KeyFile    int    `json:"keyFile"` // its place among the request's files, counted from 1; 0 for none
	// Offered names a key file that came with the vault.
	Offered string `json:"offered"`
}

// addSeals makes a seal and returns its cards. Without an order, it keeps the seals that came with the vaults.
func (s *Session) addSeals(
	ctx context.Context, draft *draftKit, packing *kit.Packing, order *cardOrder, t Transfer,
) ([]cardsheet.Card, error) {
	if order == nil {
		return []cardsheet.Card{}, s.keepSeals(ctx, draft, packing)
	}
	rule, err := cards.ParseRule(order.Rule)
	if err != nil {
		return nil, err
	}
	for _, given := range order.Credentials {
		if draft.credentials[s.found.Vaults[given.Vault]], err = s.readCredential(ctx, given, t); err != nil {
			return nil, err
		}
	}
	var keys []cards.Key
	for i, choice := range draft.choices {
		credential := draft.credentials[choice.Vault]
		opened, err := drillToSeal(ctx, choice, credential, draft)
		if err != nil {
			return nil, err
		}
		keys = append(keys, packing.KeyFor(i, opened, credential))
	}

	dealt, keyring, err := cards.Deal(ctx, rule)
	if err != nil {
		return nil, err
	}
	if s.newSeal, err = keyring.Seal(ctx, keys); err != nil {
		return nil, err
	}
	if s.seals != nil {
		draft.told = append(draft.told, fault.Note("kit-other-cards", s.seals[0].Mark))
	}
	packing.AddNewSeal(s.newSeal)
	return cardsheet.Deal{Rule: rule, Cards: dealt, Holders: order.Holders, KitName: t.SaveAs}.Sheets()
}

func (s *Session) keepSeals(ctx context.Context, draft *draftKit, packing *kit.Packing) error {
	warnings, err := packing.KeepSeals(ctx, s.seals)
	if s.seals != nil {
		draft.told = slices.Concat(draft.told, []vault.Note{fault.Note("cards-kept", s.seals[0].Mark)}, warnings)
	}
	return err
}

func (s *Session) readCredential(ctx context.Context, g givenCredential, t Transfer) (c core.Credential, err error) {
	c.Passphrase = g.Passphrase
	switch {
	case g.KeyFile > 0:
		c.KeyFile, err = readWhole(t.Files[g.KeyFile-1], limit.KeyFile)
	case g.Offered != "":
		c.KeyFile, err = s.readOfferedKeyFile(ctx, s.found.Vaults[g.Vault], g.Offered)
	}
	return c, err
}

// drillToSeal takes an open vault as it is, because packing has read all of it, and has told of any damage.
func drillToSeal(ctx context.Context, v kit.Choice, credential core.Credential, draft *draftKit) (*core.Opened, error) {
	if v.Opened != nil {
		return v.Opened, nil
	}
	defer crypt.Release()
	opened, err := v.Open(ctx, credential, core.Options{})
	if opened != nil {
		var result flow.DrillResult
		result, err = flow.Attempt{Vault: v.Vault}.Drill(ctx, opened)
		draft.told = append(draft.told, result.Notes...)
		err = cmp.Or(err, result.Failure)
	}
	ofTheVault := []vault.Kind{vault.WrongPassphrase, vault.Damaged, vault.Incomplete}
	if slices.Contains(ofTheVault, vault.KindOf(err)) {
		return nil, fault.RuleOut(fault.AnyRemedy, fault.Wrong("seal-not-opened", v.Info.Name))
	}
	return opened, err
}
