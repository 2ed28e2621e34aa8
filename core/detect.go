// Package core recovers the contents of encrypted vaults, offline, in two steps.
// [Detect] recognises vaults by their content and describes them with no
// credential. [Vault.Open] takes the credential and decrypts.
//
// Sources are only ever read. Every error has a kind, which [vault.KindOf] returns.
package core

import (
	"bytes"
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// Found is what a set of files holds.
type Found struct {
	Vaults   []*Vault
	Note     string       // the owner's note in a personal kit; not authenticated
	Warnings []vault.Note // about files that could not be examined
}

// A Vault is a vault that has been recognised and is still locked.
type Vault struct {
	Info vault.Info
	// Problem is why the vault cannot be opened, where its header shows that already.
	Problem error
	// Salvageable is set where Open may get past Problem, given [Options.Salvage].
	Salvageable bool

	main   *input.File
	format *format.Vault
}

// Detect finds the vaults among sources, looking inside ZIP and gzip files,
// personal kits and base64 text too. If there is none, the error says what the
// files are instead.
func Detect(ctx context.Context, sources ...vault.Source) (found *Found, err error) {
	defer fault.CatchPanic(&err)
	set, err := input.Gather(ctx, sources, func(head []byte) bool {
		return slices.ContainsFunc(detect.Formats, func(f format.Format) bool { return f.Sniff(head) })
	})
	if err != nil {
		return nil, err
	}
	found = &Found{Note: set.KitNote, Warnings: set.Notes}
	claimed := map[*input.File]bool{}
	for _, file := range set.Files {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if v := describe(file, set); v != nil {
			found.Vaults = append(found.Vaults, v)
			for _, own := range append([]*input.File{file}, v.format.Companions...) {
				claimed[own] = true
			}
		}
		claimed[file.Wrapper] = true
	}
	unrecognised := slices.DeleteFunc(slices.Clone(set.Files), func(file *input.File) bool { return claimed[file] })
	found.Vaults = withoutKitCopies(append(found.Vaults, guesses(unrecognised, len(found.Vaults) > 0)...))
	if len(found.Vaults) == 0 {
		return nil, explain(unrecognised, set.Problems)
	}
	for _, problem := range set.Problems {
		found.Warnings = append(found.Warnings, fault.NoteOf(problem))
	}
	return found, nil
}

func describe(file *input.File, set *input.Set) *Vault {
	head, _ := file.Head()
	for _, f := range detect.Formats {
		if !f.Sniff(head) {
			continue
		}
		if described, err := f.Describe(file, set); described != nil {
			return newVault(f, file, described, err)
		} else if err != nil {
			set.Problems = append(set.Problems, err)
			break
		}
	}
	return nil
}

func newVault(f format.Format, file *input.File, described *format.Vault, problem error) *Vault {
	v := &Vault{Info: described.Info, Problem: cmp.Or(problem, described.Damage), main: file, format: described}
	v.Info.Format = f.Name
	v.Info.Name = file.Name
	v.Salvageable = problem == nil && described.Damage != nil
	for inner := file; inner.Wrapper != nil; inner = inner.Wrapper {
		if inner.Wrapping != input.Kit {
			v.Info.Notes = append(v.Info.Notes, fault.Note("unwrapped", inner.Wrapping))
		}
	}
	return v
}

// guesses offers the files that could be vaults with no header. Any key file
// looks like one, so beside a sure vault only a kit or a usual name vouches for a guess.
func guesses(unrecognised []*input.File, besideSureVault bool) (vaults []*Vault) {
	if !besideSureVault && orphanAmong(unrecognised) != nil {
		return nil
	}
	var likely []*Vault
	for _, file := range unrecognised {
		for _, f := range detect.Formats {
			if f.Guess == nil {
				continue
			}
			if described := f.Guess(file); described != nil {
				v := newVault(f, file, described, nil)

				vaults = append(vaults, v)
				if f.IsUsualName(file.Name) || file.Inside(input.Kit) {
					likely = append(likely, v)
				}
			}
		}
	}
	if besideSureVault || len(likely) > 0 {
		return likely
	}
	return vaults
}

// withoutKitCopies lists a stick's vaults once, though its page holds them too.
func withoutKitCopies(vaults []*Vault) []*Vault {
	loose := slices.DeleteFunc(slices.Clone(vaults), func(v *Vault) bool { return v.main.Inside(input.Kit) || v.Problem != nil })
	return slices.DeleteFunc(vaults, func(v *Vault) bool {
		return v.main.Inside(input.Kit) && slices.ContainsFunc(loose, func(other *Vault) bool {
			head, _ := v.main.Head()
			otherHead, _ := other.main.Head()
			return v.main.Size == other.main.Size && bytes.Equal(head, otherHead)
		})
	})
}

func orphanAmong(files []*input.File) error {
	for _, file := range files {
		for _, f := range detect.Formats {
			if f.ExplainCompanion != nil && f.ExplainCompanion(file) != nil {
				return f.ExplainCompanion(file)
			}
		}
	}
	return nil
}

func explain(unrecognised []*input.File, problems []error) error {
	if len(problems) > 0 {
		return problems[0]
	}
	if len(unrecognised) == 0 {
		return fault.Unsupported("no-files")
	}
	// A vault that has been wiped explains more than the companions that it left behind.
	explainCompanion := orphanAmong(unrecognised)
	if len(unrecognised) == 1 && explainCompanion == nil {
		return input.Explain(unrecognised[0])
	}
	const examined = 16
	for _, file := range unrecognised[:min(len(unrecognised), examined)] {
		if err := input.Explain(file); vault.KindOf(err) == vault.Damaged && (explainCompanion != nil || file.Size > 0) {
			return err
		}
	}
	return cmp.Or(explainCompanion, fault.Unsupported("no-vault-among", len(unrecognised)))
}

// Sources returns the files that belong to the vault, byte for byte, and no others.
func (v *Vault) Sources() []vault.Source {
	var sources []vault.Source
	for _, file := range append([]*input.File{v.main}, v.format.Companions...) {
		original := file.Original()
		source := original.Source
		if original.Inside(input.Kit) {
			source.Name = strings.TrimPrefix(path.Clean("/"+original.Stored), "/")
		}
		sources = append(sources, source)
	}
	return sources
}

// Hint remarks on a credential that is still being typed, such as a mistyped
// recovery share. It costs no key derivation.
func (v *Vault) Hint(typed string) []vault.Note {
	if v.format.Hint == nil {
		return nil
	}
	return v.format.Hint(typed)
}
