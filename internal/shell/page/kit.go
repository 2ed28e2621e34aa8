package page

import (
	"context"
	"io"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

type kitRequest struct {
	vaultPlace
	All  bool   `json:"all"` // of the vaults, and not just that one
	Note string `json:"note"`
}

// saveKit takes the pristine page as its file. It reads only sources, so nothing decrypted can reach the kit.
func (s *Session) saveKit(ctx context.Context, p kitRequest, t Transfer) (saved, error) {
	choices := kit.Locked(s.found.Vaults, s.page)
	if !p.All {
		choices = choices[p.Vault : p.Vault+1]
	}
	var sources []vault.Source
	var unopened []vault.Note
	for i, choice := range choices {
		sources = append(sources, choice.Sources()...)
		if choice.Vault == s.attempt.Vault {
			choices[i].Opened = s.opened
		} else {
			unopened = append(unopened, fault.Note("packed-unopened", choice.Info.Name))
		}
	}
	if err := container.CheckSize(sources, p.Note); err != nil {
		return saved{}, err
	}
	packing, err := kit.Pack(ctx, choices)
	if err != nil {
		return saved{}, err
	}
	if err := packing.CheckPlan(ctx); err != nil {
		return saved{}, err
	}
	page, err := readWhole(t.Files[0], limit.InMemory)
	if err != nil {
		return saved{}, err
	}
	leftOut := packing.LeftOut(s.found.Unused(), func(string) bool { return false })
	told := slices.Concat(packing.Notes, unopened, describeLeftOut(leftOut))
	var outcome error
	if packing.HasDamage || slices.ContainsFunc(leftOut, kit.MayHaveBeenAVault) {
		outcome = fault.RuleOut(fault.Repair, fault.Damaged("kit-not-whole"))
	}
	write := func(w io.Writer) error { return container.Write(ctx, w, page, packing.Label(p.Note), packing.Files) }
	return s.saved(told, outcome), t.saveOne(ctx, write)
}

func describeLeftOut(files []core.Unused) (told []vault.Note) {
	for _, file := range files[:min(len(files), kit.MostNamed)] {
		told = append(told, fault.Note("left-out-name", file.Name))
		if kit.MayHaveBeenAVault(file) {
			told = append(told, fault.NoteOf(file.Reason))
		}
	}
	if len(files) > kit.MostNamed {
		told = append(told, fault.Note("left-out-more", len(files)-kit.MostNamed))
	}
	return told
}
