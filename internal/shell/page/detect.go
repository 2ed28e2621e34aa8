package page

import (
	"cmp"
	"context"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/shell/flow"
	"rescate/internal/text"
)

type found struct {
	Vaults    []vaultInfo   `json:"vaults"`
	Note      text.Exact    `json:"note"`
	Warnings  []note        `json:"warnings"`
	AlsoFound []lockedFiles `json:"alsoFound"`
	Groups    []flow.Group  `json:"groups"` // that could be opened as one
	Cards     *cardSet      `json:"cards"`
	Age       []note        `json:"age"` // of the kit or the stick that the vaults come from
}

type vaultInfo struct {
	Format      string           `json:"format"`
	Name        string           `json:"name"`
	Source      text.Exact       `json:"source"` // the name of its main file, as it was given
	Size        int64            `json:"size"`
	Saved       string           `json:"saved"`     // the day of its last save, where a kit has that
	IsEarlier   bool             `json:"isEarlier"` // it lies in a stick that an update has set aside
	IsInKit     bool             `json:"isInKit"`
	IsPictures  bool             `json:"isPictures"`
	Files       int              `json:"files"`
	Version     string           `json:"version"`
	Cipher      string           `json:"cipher"`
	KDF         string           `json:"kdf"`
	Credential  vault.Credential `json:"credential"`
	Protection  vault.Protection `json:"protection"`
	KeyFile     bool             `json:"keyFile"`
	Iterations  bool             `json:"iterations"`
	Remembered  bool             `json:"remembered"` // it can be searched for from what its owner remembers
	Recovery    bool             `json:"recovery"`
	Shares      int              `json:"shares"`
	Guess       bool             `json:"guess"`
	Notes       []note           `json:"notes"`
	ForDamage   flow.Remedy      `json:"forDamage"` // what can be done if it turns out to be damaged
	TakesCopies bool             `json:"takesCopies"`
	Problem     *Failure         `json:"problem"`
	Fingerprint string           `json:"fingerprint"` // differs once the file has been saved anew
}

// A vaultPlace names a vault by its place among those that were found.
type vaultPlace struct {
	Vault int `json:"vault"`
}

func (s *Session) detect(ctx context.Context, _ nothing, t Transfer) (found, error) {
	detected, err := core.Detect(ctx, t.Files...)
	*s = Session{given: t.Files, page: kit.PageAmong(t.Files)}
	if len(t.Files) == 1 && s.page != nil && s.page.HasVaultsBeside() {
		detected, err = &core.Found{Note: s.page.Note}, nil // the page shows the note, and asks for the folder
	}
	if err := cmp.Or(err, stillWanted(ctx)); err != nil {
		return found{}, err
	}
	return s.take(detected), nil
}

// take makes these the session's vaults, and describes them.
func (s *Session) take(detected *core.Found) found {
	s.found = detected
	if !s.isInner {
		s.seals = cards.Take(detected)
	}
	s.paces = map[*core.Vault]flow.Pace{}
	s.fingerprints = map[*core.Vault]string{}
	for _, v := range detected.Vaults {
		s.fingerprints[v] = fingerprint(v)
	}
	var age []vault.Note
	if s.page != nil {
		age = kit.DescribeAge(s.page, time.Now())
	}
	return found{
		Vaults:    each(detected.Vaults, s.describeVault),
		Note:      text.Exact(detected.Note),
		Warnings:  notes(append(s.lostSeal(), detected.Warnings...)),
		AlsoFound: each(detected.AlsoFound, lockedFilesOf),
		Groups:    append([]flow.Group{}, flow.Groups(detected.Vaults)...),
		Cards:     s.describeCards(),
		Age:       notes(age),
	}
}

func (s *Session) describeVault(v *core.Vault) vaultInfo {
	sources := v.Sources()
	attempt := s.attemptAt(v)
	info := vaultInfo{
		Format:      v.Info.Format,
		Name:        text.Escape(v.Info.Name),
		Source:      text.Exact(sources[0].Name),
		Size:        container.TotalSize(sources),
		IsEarlier:   kit.IsFromEarlierStick(v),
		IsInKit:     input.FileOf(sources[0]).Inside(input.Kit),
		IsPictures:  flow.IsPlain(v) && detect.ArePictures(sources),
		Files:       len(sources),
		Version:     v.Info.Version,
		Cipher:      v.Info.Cipher,
		KDF:         v.Info.KDF,
		Credential:  v.Info.Credential,
		Protection:  v.Info.Protection,
		KeyFile:     v.Info.KeyFile,
		Iterations:  v.Info.Iterations,
		Remembered:  flow.TakesRemembered(v.Info),
		Recovery:    v.Info.Recovery,
		Shares:      v.Info.Shares,
		Guess:       v.Info.Guess,
		Notes:       notes(v.Info.Notes),
		ForDamage:   attempt.ForDamage().Remedy,
		TakesCopies: attempt.TakesCopies(),
		Fingerprint: s.fingerprints[v],
	}
	if saved := s.lastSaved(v); !saved.IsZero() {
		info.Saved = kit.Day(saved)
	}
	if v.Problem != nil {
		info.Problem = failureOf(withOffers{v.Problem, attempt.AroundObstacle()})
	}
	return info
}

// lastSaved returns zero for a file that the user chose, because the page has that file's own date.
func (s *Session) lastSaved(v *core.Vault) time.Time {
	if !input.FileOf(v.Sources()[0]).Inside(input.Kit) {
		return time.Time{}
	}
	return kit.LastSaved(v.Sources())
}

func (s *Session) attemptAt(v *core.Vault) flow.Attempt {
	return flow.Attempt{Vault: v, CanAddFiles: !s.isInner}
}
