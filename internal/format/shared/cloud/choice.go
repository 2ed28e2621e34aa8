package cloud

import (
	"context"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// Samples picks a few files from all over a vault, on which to test a key.
func Samples(stored []*input.File, isTestable func(*input.File) bool) (samples []*input.File) {
	const most = 16
	for stretch := range slices.Chunk(stored, len(stored)/most+1) {
		if at := slices.IndexFunc(stretch, isTestable); at >= 0 {
			samples = append(samples, stretch[at])
		}
	}
	return samples
}

// A Chooser finds the key file whose key opens a vault's files. The passphrase alone
// does not show that, because its owner may have used it for another vault too.
type Chooser[Key any] struct {
	KeyFiles
	// Unwrap returns the vault's key, given the key that the passphrase derives for a key file.
	Unwrap  func(file KeyFile, derived []byte) (key Key, isRight bool)
	Samples func() []*input.File
	Opens   func(key Key, sample *input.File) bool
}

// A Choice is a key file that takes the passphrase, and what is known of the others that do.
type Choice[Key any] struct {
	KeyFile
	Key Key
	// Rival is another key file, whose key opens files that this one's does not.
	Rival *input.File
	// ReplacesFirst is set where the first key file takes the passphrase too, but its key opens less.
	ReplacesFirst bool

	// opened is lazy, because a cloud drive may have to download each sample.
	opened  func() []*input.File
	samples func() []*input.File
}

// OpensNothing tests the key on several files, and reports whether it opens none.
func (c *Choice[Key]) OpensNothing() bool { return len(c.samples()) > 1 && len(c.opened()) == 0 }

// Choose returns the key file that opens the most samples, or nil if none takes the passphrase.
// It derives no more keys once one opens them all.
func (c Chooser[Key]) Choose(ctx context.Context, key format.Key) (*Choice[Key], error) {
	var right []*Choice[Key]
	for i, file := range c.KeyFiles {
		derived, err := file.KDF.Key(ctx, key.Deriver, key.Passphrase)
		if err != nil {
			return nil, err
		}
		unwrapped, isRight := c.Unwrap(file, derived)
		if !isRight {
			continue
		}
		stayShut := func(sample *input.File) bool { return !c.Opens(unwrapped, sample) }
		choice := &Choice[Key]{KeyFile: file, Key: unwrapped, samples: c.Samples}
		choice.opened = sync.OnceValue(func() []*input.File {
			return slices.DeleteFunc(slices.Clone(c.Samples()), stayShut)
		})
		right = append(right, choice)
		if i == len(c.KeyFiles)-1 || len(choice.opened()) == len(c.Samples()) {
			break
		}
	}
	switch len(right) {
	case 0:
		return nil, nil
	case 1:
		return right[0], nil
	}
	return c.best(right), nil
}

func (c Chooser[Key]) best(right []*Choice[Key]) *Choice[Key] {
	best := slices.MaxFunc(right, func(a, b *Choice[Key]) int { return len(a.opened()) - len(b.opened()) })
	best.ReplacesFirst = best != right[0] && right[0].File == c.KeyFiles[0].File
	staysShut := func(sample *input.File) bool { return !slices.Contains(best.opened(), sample) }
	for _, other := range right {
		if slices.ContainsFunc(other.opened(), staysShut) {
			best.Rival = other.File
		}
	}
	return best
}

// SpareWarning tells if the chosen key file is not the main one, which is then damaged or has another passphrase.
func (c *Choice[Key]) SpareWarning(main *input.File) []vault.Note {
	if c.File.Original().Name == main.Original().Name {
		return nil
	}
	return []vault.Note{fault.Note("cloud-spare-key", main.Name, c.File.Name)}
}
