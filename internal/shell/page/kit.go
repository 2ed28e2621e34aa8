package page

import (
	"bytes"
	"context"
	"io"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/shell/cardsheet"
	"rescate/internal/shell/flow"
)

type kitRequest struct {
	Vaults []int  `json:"vaults"` // their places among those that were found
	Note   string `json:"note"`
	// LockWith is the passphrase for the documents and the plain vaults. If it is empty, they do not go in.
	LockWith string     `json:"lockWith"`
	Cards    *cardOrder `json:"cards"`
}

type savedKit struct {
	saved
	Cards []cardsheet.Card `json:"cards"`
}

// A draftKit is a kit that is being put together.
type draftKit struct {
	choices []kit.Choice
	unused  []core.Unused
	told    []vault.Note
	// credentials are those that are known to open a vault. They go only into a seal.
	credentials map[*core.Vault]core.Credential
}

// A kitPlan is what can go into a kit. It is known before the user is asked for anything.
type kitPlan struct {
	Documents int        `json:"documents"`
	Obstacles []*Failure `json:"obstacles"` // one for each vault; null for one that can go in
	// Open is the place of the vault whose credential is known, or -1.
	Open int   `json:"open"`
	Most int64 `json:"most"` // bytes of vaults
}

func (s *Session) planKit(ctx context.Context, _ nothing) (kitPlan, error) {
	plan := kitPlan{Documents: len(documentsAmong(s.found.Unused())), Open: -1, Most: limit.Kit}
	for i, v := range s.found.Vaults {
		var obstacle error
		if s.isOpen(v) {
			plan.Open = i
		} else if !flow.IsPlain(v) {
			_, obstacle = kit.Pack(ctx, []kit.Choice{{Vault: v}})
		}
		plan.Obstacles = append(plan.Obstacles, failureOf(obstacle))
	}
	return plan, ctx.Err()
}

// isOpen is false of saves that are open as one, because the session then has no single save.
func (s *Session) isOpen(v *core.Vault) bool { return v == s.attempt.Vault && s.merging == nil }

func documentsAmong(unused []core.Unused) []core.Unused {
	return slices.DeleteFunc(slices.Clone(unused), func(file core.Unused) bool { return !flow.IsDocument(file) })
}

// saveKit takes the pristine page as its first file, and then any key files to seal.
// It copies only sources, so nothing decrypted can reach the kit.
func (s *Session) saveKit(ctx context.Context, p kitRequest, t Transfer) (savedKit, error) {
	draft, err := s.draftKit(ctx, p)
	if err != nil {
		return savedKit{}, err
	}
	packing, err := kit.Pack(ctx, draft.choices)
	if err != nil {
		return savedKit{}, err
	}
	sheets, err := s.addSeals(ctx, draft, packing, p.Cards, t)
	if err != nil {
		return savedKit{}, err
	}
	if err := packing.CheckPlan(ctx); err != nil {
		return savedKit{}, err
	}
	page, err := readWhole(t.Files[0], limit.InMemory)
	if err != nil {
		return savedKit{}, err
	}
	leftOut := packing.LeftOut(draft.unused, func(string) bool { return false })
	told := slices.Concat(packing.Notes, draft.told, describeLeftOut(leftOut))
	var outcome error
	if packing.HasDamage || slices.ContainsFunc(leftOut, kit.MayHaveBeenAVault) {
		outcome = fault.RuleOut(fault.Repair, fault.Damaged("kit-not-whole"))
	}
	write := func(w io.Writer) error { return container.Write(ctx, w, page, packing.Label(p.Note), packing.Files) }
	return savedKit{s.saved(told, outcome), sheets}, t.saveOne(ctx, write)
}

func (s *Session) draftKit(ctx context.Context, p kitRequest) (*draftKit, error) {
	draft := &draftKit{unused: s.found.Unused(), credentials: map[*core.Vault]core.Credential{}}
	for i, choice := range kit.Locked(s.found.Vaults, s.page) {
		if slices.Contains(p.Vaults, i) {
			draft.choices = append(draft.choices, choice)
		} else {
			draft.told = append(draft.told, fault.Note("kit-without", choice.Info.Name))
		}
	}
	var sources []vault.Source
	for i, choice := range draft.choices {
		sources = append(sources, choice.Sources()...)
		if s.isOpen(choice.Vault) {
			draft.choices[i].Opened = s.opened
			draft.credentials[choice.Vault] = s.attempt.Credential
		} else if p.Cards == nil && !flow.IsPlain(choice.Vault) {
			draft.told = append(draft.told, fault.Note("packed-unopened", choice.Info.Name))
		}
	}
	if p.LockWith == "" {
		return draft, container.CheckSize(sources, p.Note)
	}
	for _, document := range documentsAmong(draft.unused) {
		sources = append(sources, document.Source)
	}
	if err := container.CheckSize(sources, p.Note); err != nil {
		return nil, err
	}
	return draft, draft.lockWhatIsPlain(ctx, p.LockWith)
}

// lockWhatIsPlain works in memory, because a kit is small.
func (d *draftKit) lockWhatIsPlain(ctx context.Context, passphrase string) error {
	store := func(name string, write func(io.Writer) error) (vault.Source, error) {
		var locked bytes.Buffer
		err := write(&locked)
		return vault.Source{Name: name, Size: int64(locked.Len()), Data: bytes.NewReader(locked.Bytes())}, err
	}
	locker := flow.Locker{Passphrase: passphrase, Store: store}
	locked, err := locker.Lock(ctx, d.choices, documentsAmong(d.unused))
	d.choices = locked.Choices
	d.told = append(d.told, locked.Notes...)
	d.unused = slices.DeleteFunc(d.unused, flow.IsDocument)
	for _, v := range locked.Made {
		d.credentials[v] = core.Credential{Passphrase: passphrase}
	}
	return err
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
