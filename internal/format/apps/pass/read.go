package pass

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// A reading goes through a store's entries. One that fails costs no other.
type reading struct {
	*store
	keys     *pgp.Keys
	repairer *repair.Repairer

	vault.Contents
	salvaged []vault.Entry
	isSigned bool
}

func (r *reading) all(ctx context.Context) (*vault.Contents, error) {
	quiet := progress.With(ctx, nil) // count the entries, and not the bytes of each
	for i, file := range r.entries {
		progress.Report(ctx, progress.Read, int64(i), int64(len(r.entries)))
		err := r.readEntry(quiet, file)
		switch vault.KindOf(err) {
		case "":
		case vault.Cancelled, vault.OutOfMemory:
			return nil, err
		default:
			r.Damage = append(r.Damage, fault.Note("pass-entry-lost", r.nameOf(file)), fault.NoteOf(err))
		}
		if err := r.repairer.Budget().Err(); err != nil {
			return nil, err
		}
	}
	if r.isSigned {
		r.Warnings = append(r.Warnings, fault.Note("pgp-signed"))
	}
	if r.salvaged != nil {
		find := func() *vault.Contents { return &vault.Contents{Entries: r.salvaged} }
		found, err := r.repairer.Salvage(fault.Damaged("partly-recovered"), find)
		if err != nil {
			return nil, err
		}
		r.Entries = append(r.Entries, found.Entries...)
		r.Damage = append(r.Damage, found.Damage...)
	}
	return &r.Contents, nil
}

// nameOf returns the name by which pass shows an entry.
func (r *reading) nameOf(file *input.File) string {
	return strings.TrimSuffix(strings.TrimPrefix(file.Name, r.folder+"/"), extension)
}

func (r *reading) readEntry(ctx context.Context, file *input.File) error {
	message, err := r.decrypt(ctx, file, &repair.Repairer{})
	if err != nil && r.repairer.Allowed && fault.MayHelp(fault.Repair, err) {
		message, err = r.repairOrSalvage(ctx, file, err)
	}
	if err != nil {
		return err
	}
	stored := message.Files[0]
	if err := r.repairer.Budget().Spend(budget.Entry + stored.Size); err != nil {
		return err
	}
	var content bytes.Buffer
	if err := stored.Data.Copy(ctx, &content); err != nil {
		return err
	}
	for _, note := range message.Warnings {
		if note.Code == "pgp-signed" {
			r.isSigned = true
		} else {
			r.Warnings = append(r.Warnings, note)
		}
	}

	steps := strings.Split(r.nameOf(file), "/")
	e := format.Builder{Entry: vault.Entry{Type: "login", ID: r.nameOf(file), Modified: stored.Modified}}
	e.Folder, e.Title = slices.Clip(steps[:len(steps)-1]), steps[len(steps)-1]
	if stored.Unverified {
		addLines(&e, content.String(), r.repairer.Budget())
		r.salvaged = e.AppendTo(r.salvaged)
		r.Damage = append(r.Damage, message.Damage...)
		return nil
	}
	if isText(content.Bytes()) {
		addLines(&e, content.String(), r.repairer.Budget())
	} else {
		e.Type = "document"
		format.Attach(&r.Contents, &e.Entry, e.Title, content.Bytes())
	}
	r.Entries = e.AppendTo(r.Entries)
	return nil
}

// isText allows for a text in an old code page, which has few bytes beyond ASCII.
func isText(content []byte) bool {
	const longestOddText = 4 << 10
	return !bytes.Contains(content, []byte{0}) && (utf8.Valid(content) || len(content) <= longestOddText)
}

func (r *reading) decrypt(ctx context.Context, file *input.File, repairer *repair.Repairer) (*vault.Contents, error) {
	read, err := r.keys.Open(file)
	if err != nil {
		return nil, err
	}
	return read(ctx, repairer)
}

// repairOrSalvage returns failure if nothing can be had of the entry.
func (r *reading) repairOrSalvage(ctx context.Context, file *input.File, failure error) (*vault.Contents, error) {
	subject := repair.Subject{File: file, Copies: r.set.CopiesOf(file), Checks: entryChecks, Read: r.try}
	found, err := r.repairer.Search(ctx, subject)
	if err != nil {
		return nil, err
	}
	if found.Whole && found.File != nil {
		r.Warnings = append(r.Warnings, found.Notes...)
		r.repairer.Adopt(found)
		return r.decrypt(ctx, found.File, &repair.Repairer{})
	}
	remains, err := r.decrypt(ctx, file, &repair.Repairer{Allowed: true})
	if err != nil || len(remains.Files) == 0 {
		return nil, failure
	}
	return remains, nil
}

// try reads a changed entry for the search. A message with no check can confirm no change.
func (r *reading) try(ctx context.Context, file *input.File, trial *repair.Repairer) repair.Verdict {
	verdict := repair.Verdict{Layout: pgp.LayoutOf(file), Stage: repair.Locked}
	read, err := r.keys.Open(file)
	if err == nil && !pgp.IsProtected(file) {
		err = fault.Damaged("header-damaged", file.Name)
	}
	if err != nil {
		verdict.Err = err
		return verdict
	}
	verdict.Stage = repair.Unlocked
	message, err := read(ctx, trial)
	verdict.Err = err
	if err == nil && len(message.Damage) > 0 {
		verdict.Err = &vault.Error{Kind: vault.Damaged, Note: message.Damage[0]}
	}
	return verdict
}
