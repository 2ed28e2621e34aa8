package page

import (
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/text"
)

// An addition names the new files among those of the request.
type addition struct {
	Places []int `json:"places"`
	// IsKeyFileWanted is set where the page would take a picture as a key file, so its QR codes do not matter.
	IsKeyFileWanted bool `json:"isKeyFileWanted"`
}

// A prospect is what the new files would bring. It names vaults as [vaultInfo] does.
type prospect struct {
	HasVaults    bool     `json:"hasVaults"`    // among all the files
	PartOf       []string `json:"partOf"`       // the vaults that have a new file
	IsSure       bool     `json:"isSure"`       // one of those is more than a guess
	CopyOf       []string `json:"copyOf"`       // the vaults that a new file could help to repair
	Refusal      *Failure `json:"refusal"`      // what the new files are, if they are no vault even by themselves
	IsVaultAlone bool     `json:"isVaultAlone"` // they pass for a vault only with no other file beside them
	HasCodes     bool     `json:"hasCodes"`     // they are pictures that hold accounts; nothing else is then set
}

// look changes nothing, so a vault that is open stays open if the new files are of no use.
func (s *Session) look(ctx context.Context, p addition, t Transfer) (prospect, error) {
	added := each(p.Places, func(place int) vault.Source { return t.Files[place] })
	seen := prospect{PartOf: []string{}, CopyOf: []string{}}
	arePictures := detect.ArePictures(added)
	if arePictures && !p.IsKeyFileWanted {
		_, err := core.Detect(ctx, added...)
		seen.Refusal = failureOf(err)
		seen.HasCodes = err == nil
	}
	if seen.HasCodes {
		return seen, stillWanted(ctx)
	}
	if together, err := core.Detect(ctx, t.Files...); err == nil {
		seen.note(together.Vaults, namesOf(added))
	}
	if len(seen.PartOf) == 0 && !arePictures {
		_, err := core.Detect(ctx, added...)
		seen.Refusal = failureOf(err)
		seen.IsVaultAlone = err == nil
	}
	return seen, stillWanted(ctx)
}

func (p *prospect) note(vaults []*core.Vault, added nameSet) {
	p.HasVaults = true
	for _, v := range vaults {
		name := text.Escape(v.Info.Name)
		if slices.ContainsFunc(v.Sources(), added.holdsSource) {
			p.PartOf = append(p.PartOf, name)
			p.IsSure = p.IsSure || !v.Info.Guess
		}
		if slices.ContainsFunc(v.Copies(), added.holds) {
			p.CopyOf = append(p.CopyOf, name)
		}
	}
}

type nameSet map[string]bool

func namesOf(sources []vault.Source) nameSet {
	names := nameSet{}
	for _, source := range sources {
		names[source.Name] = true
	}
	return names
}

// holds reports whether a name is in the set, or lies in an archive that is.
func (n nameSet) holds(name string) bool {
	for at, letter := range name {
		if letter == '/' && n[name[:at]] {
			return true
		}
	}
	return n[name]
}

// holdsSource goes by the file, because a kit's sources are named without the kit.
func (n nameSet) holdsSource(source vault.Source) bool { return n.holds(input.FileOf(source).Name) }
