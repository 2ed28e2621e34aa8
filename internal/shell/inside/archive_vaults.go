package inside

import (
	"context"
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/outcome/fault"
)

// Vaults finds all the vaults in an archive. It reads them by range, so they may be larger than memory.
// Each file of a vault first passes the archive's own check. One that fails is named, and left out.
func (a *Archive) Vaults(ctx context.Context) (*core.Found, error) {
	s := &vaultSearch{Opened: a.Listed, indexes: map[string][]int{}, verdicts: map[int]error{}}
	for i, file := range s.Files {
		name := NameOf(s.Opened, file)
		s.indexes[name] = append(s.indexes[name], i)
	}
	for {
		found, err := s.detect(ctx)
		if err != nil {
			return nil, err
		}
		failures := len(s.failures)
		if err := s.check(ctx, found.Vaults); err != nil {
			return nil, err
		}
		if len(s.failures) == failures {
			return found, nil
		}
	}
}

type vaultSearch struct {
	*core.Opened
	indexes  map[string][]int // of the files, by their names as sources; a tar may have a name twice
	verdicts map[int]error    // of the files that have been checked
	failures []error
}

// detect looks among the files that have not failed.
func (s *vaultSearch) detect(ctx context.Context) (*core.Found, error) {
	var sources []vault.Source
	for i, file := range s.Files {
		if s.verdicts[i] == nil {
			data := file.Data.(io.ReaderAt)
			sources = append(sources, vault.Source{Name: NameOf(s.Opened, file), Size: file.Size, Data: data})
		}
	}
	if detect.ArePictures(sources) {
		return nil, s.whyNone(fault.Unsupported("no-vault-in-archive", s.Info.Name))
	}
	found, err := core.Detect(ctx, sources...)
	if err != nil {
		return nil, s.whyNone(err)
	}
	found.Vaults = slices.DeleteFunc(found.Vaults, func(v *core.Vault) bool {
		return slices.ContainsFunc(s.holders(v), func(i int) bool { return isDoubtful(v, s.Files[i]) })
	})
	if len(found.Vaults) == 0 {
		return nil, s.whyNone(fault.Unsupported("no-vault-in-archive", s.Info.Name))
	}
	for _, failure := range s.failures {
		found.Warnings = append(found.Warnings, fault.NoteOf(failure))
	}
	dropPlainWarnings(found, s.Opened)
	return found, nil
}

// whyNone does not say what each of the other files is, because the user has not taken them for vaults.
func (s *vaultSearch) whyNone(cause error) error {
	code := fault.NoteOf(cause).Code
	isUnread := code == "no-vault-among-those-read" || strings.HasPrefix(code, "archive-file-")
	isBlank := slices.Contains([]string{"empty-file", "all-zeros", "starts-with-zeros"}, code)
	isOrdinaryFile := isBlank || vault.KindOf(cause) == vault.Unsupported
	switch {
	case isUnread || !isOrdinaryFile:
		return cause
	case len(s.failures) > 0:
		return s.failures[0]
	}
	return fault.Unsupported("no-vault-in-archive", s.Info.Name)
}

// holders returns the archive's files that a vault is made of, or lies in.
func (s *vaultSearch) holders(v *core.Vault) (indexes []int) {
	for _, source := range v.Sources() {
		for name := source.Name; len(name) > len(s.Info.Name); name = path.Dir(name) {
			indexes = append(indexes, s.indexes[name]...)
		}
	}
	return indexes
}

// check reads each file of the vaults to its end, once.
func (s *vaultSearch) check(ctx context.Context, vaults []*core.Vault) error {
	for _, v := range vaults {
		for _, i := range s.holders(v) {
			if _, isChecked := s.verdicts[i]; isChecked {
				continue
			}
			err := readThrough(ctx, s.Files[i])
			s.verdicts[i] = err
			if vault.KindOf(err) == vault.Damaged {
				s.failures = append(s.failures, err)
			} else if err != nil {
				return err
			}
		}
	}
	return nil
}
