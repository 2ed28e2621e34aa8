// Package core recovers the contents of encrypted vaults, offline, in two steps.
// [Detect] recognises vaults by their content and describes them with no
// credential. [Vault.Open] takes the credential and decrypts.
//
// Sources are only ever read. Every error has a kind, which [vault.KindOf] returns,
// and a sentence for a person, which [Language.Explain] returns.
package core

import (
	"context"
	"path"
	"strings"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// Found is what a set of files holds.
type Found struct {
	Vaults   []*Vault
	Note     string       // the owner's note in a personal kit; not authenticated
	Warnings []vault.Note // about files that could not be examined
	// AlsoFound is the other locked files among the sources, by kind.
	AlsoFound []vault.Locked

	result *detect.Result
}

// Unused is a file that belongs to none of the vaults that were found.
type Unused struct {
	vault.Source
	Reason error // says what the file is instead
}

// Unused lists the sources, and the files in archives beside a vault, that belong to no vault.
func (f *Found) Unused() (unused []Unused) {
	for _, file := range f.result.Unused() {
		unused = append(unused, Unused{file.AsSource(), f.result.WhyUnused(file)})
	}
	return unused
}

// A Vault is a vault that has been recognised and is still locked.
type Vault struct {
	Info vault.Info
	// Problem is why the vault cannot be opened, where its header shows that already.
	Problem error
	// Salvageable is set if Open with [Options.Salvage] may succeed despite Problem.
	Salvageable bool

	detected *detect.Vault
	means    means
}

// Detect finds the vaults among sources, looking inside ZIP and gzip files,
// personal kits and base64 text too. If there is none, the error says what the
// files are instead.
func Detect(ctx context.Context, sources ...vault.Source) (*Found, error) {
	return usualMeans.detect(ctx, sources)
}

// AlsoFound returns the locked files that [Detect] found where it failed to find a vault.
// It returns nothing if err itself is about the only such file.
func AlsoFound(err error) []vault.Locked { return detect.AlsoFoundIn(err) }

func (m means) detect(ctx context.Context, sources []vault.Source) (found *Found, err error) {
	defer fault.CatchPanic(&err)
	result, err := detect.Find(ctx, detect.Formats, sources, min(m.repairBudget, limit.ProbeWork))
	if err != nil {
		return nil, err
	}
	found = &Found{Note: result.KitNote, Warnings: result.Warnings, AlsoFound: result.AlsoFound, result: result}
	for _, detected := range result.Vaults {
		found.Vaults = append(found.Vaults, &Vault{
			Info:        detected.Info,
			Problem:     detected.Problem(),
			Salvageable: detected.Repairable,
			detected:    detected,
			means:       m,
		})
	}
	return found, nil
}

// Sources returns the files that belong to the vault, byte for byte, and no others.
func (v *Vault) Sources() []vault.Source {
	var sources []vault.Source
	for _, file := range append([]*input.File{v.detected.Main}, v.detected.Companions...) {
		for _, original := range file.Original().AsGiven() {
			source := original.AsSource()
			if original.Inside(input.Kit) {
				source.Name = strings.TrimPrefix(path.Clean("/"+original.Stored), "/")
			}
			sources = append(sources, source)
		}
	}
	return sources
}

// Copies names the other files that seem to be copies of this vault's main file, although either may be damaged.
// [Options.Salvage] uses them. If a copy was also found as a vault, the name given here is its [vault.Info.Name].
func (v *Vault) Copies() (names []string) {
	for _, file := range v.detected.Copies() {
		names = append(names, file.Name)
	}
	return names
}

// Hint returns notes on a credential that is still being typed, such as that a recovery share is mistyped.
// It costs no key derivation.
func (v *Vault) Hint(typed string) []vault.Note {
	if v.detected.Hint == nil {
		return nil
	}
	return v.detected.Hint(typed)
}
