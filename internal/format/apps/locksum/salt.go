package locksum

import (
	"bytes"
	"context"
	"path"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A salt is one to try. If it is not simply what a file holds, it says how it differs.
type salt struct {
	bytes    []byte
	warnings []vault.Note
	repairs  *input.File
	// borrowed is another copy's salt file, and place is where this vault's own should lie.
	borrowed *input.File
	place    string
}

// saltsWithin proposes what a salt file that has grown may have held.
func saltsWithin(file *input.File) []salt {
	start := salt{bytes: file.Head()[:saltSize], warnings: format.TrailingBytes(file, saltSize)}
	withoutCRs := repair.WithoutCRs(file.Head())
	if len(withoutCRs) != saltSize {
		return []salt{start}
	}
	return []salt{{bytes: withoutCRs, repairs: file}, start}
}

// otherSalts returns the salts that lie beside the other copies of a vault, unless they are among known.
func otherSalts(main *input.File, set *input.Set, known []salt) (others []salt) {
	for _, other := range set.CopiesOf(main) {
		file := set.Beside(other, saltName)
		if file == nil || file.Size != saltSize {
			continue
		}
		isSame := func(s salt) bool { return bytes.Equal(s.bytes, file.Head()) }
		if !slices.ContainsFunc(slices.Concat(known, others), isSame) {
			used := fault.Note("used-copy", saltName, file.Name)
			lent := salt{bytes: file.Head(), warnings: []vault.Note{used}, borrowed: file}
			lent.place = path.Join(main.Dir(), saltName)
			others = append(others, lent)
		}
	}
	return others
}

// explain adds to a reading under this salt what the user must know of it.
func (s salt) explain(read format.Read) format.Read {
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if s.repairs != nil && !r.Allowed && r.Trial == nil {
			return nil, fault.Damaged("line-ends-changed", s.repairs.Name)
		}
		contents, err := read(ctx, r)
		if err != nil {
			return nil, err
		}
		if s.repairs != nil {
			r.Record(s.repairs, repair.Replace(0, s.repairs.Size, s.bytes...))
		}
		if s.borrowed != nil {
			r.StandIn(s.place, s.borrowed)
		}
		contents.Warnings = append(contents.Warnings, s.warnings...)
		return contents, nil
	}
}
