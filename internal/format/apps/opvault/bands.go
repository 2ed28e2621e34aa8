package opvault

import (
	"context"
	"crypto/hmac"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/onepassword"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

const tombstone = "099"

// Each item has a MAC. Nothing binds the text between the items, or their number.
var bandChecks = repair.Checks{Bits: 256, Scope: repair.EachPart}

type reading struct {
	onepassword.Reading
	keys
	repairer    *repair.Repairer
	set         *input.Set
	attachments map[string][]attachment // by item, until that is read
}

// objectsIn returns the members of a band or of the list of folders. Of a file that does not
// parse, it returns the whole objects that have a mark: each authenticates itself.
func (r *reading) objectsIn(file *input.File, mark string) (objects []jsontree.Value) {
	data, err := file.ReadAll()
	if err != nil {
		r.Damage = append(r.Damage, fault.NoteOf(err))
		return nil
	}
	if s := parseScript(file, data, r.repairer.Budget()); s.isList() {
		r.Warnings = append(r.Warnings, s.warnings...)
		return s.Items
	}
	r.Damage = append(r.Damage, fault.Note("json-damaged", file.Name))
	jsontree.Salvage(data, r.repairer.Budget(), func(object jsontree.Value) bool {
		isWanted := object.Get(mark).Kind == jsontree.String
		if isWanted {
			objects = append(objects, object)
		}
		return isWanted
	})
	return objects
}

func (r *reading) readFolders(files []*input.File) {
	for _, file := range files {
		for _, stored := range r.objectsIn(file, "overview") {
			overview := r.overview.openObject(stored.Get("overview"), r.repairer.Budget())
			if overview.Kind == jsontree.Null {
				r.Damage = append(r.Damage, fault.Note("opvault-folder-damaged", file.Name))
			} else if !stored.Get("smart").True() { // otherwise it is a saved search
				folder := onepassword.Folder{Title: overview.Get("title").Text(), Parent: stored.Get("parent").Text()}
				folder.IsDeleted = stored.Get("trashed").True()
				r.AddFolder(stored.Get("uuid").Text(), folder)
			}
		}
	}
}

func (r *reading) readBand(ctx context.Context, band *input.File) error {
	if r.repairer.Allowed && r.overview != nil {
		subject := repair.Subject{File: band, Copies: r.set.CopiesOf(band), Checks: bandChecks, Read: r.tryBand}
		found, err := r.repairer.Search(ctx, subject)
		if err != nil {
			return err
		}
		if found.Whole && found.File != nil {
			band = found.File
			r.Warnings = append(r.Warnings, found.Notes...)
			r.repairer.Adopt(found)
		}
	}
	for _, stored := range r.objectsIn(band, "k") {
		r.readItem(stored)
	}
	return ctx.Err()
}

// tryBand points to the first item whose MAC fails, or to where the text stops making sense.
func (r *reading) tryBand(_ context.Context, band *input.File, trial *repair.Repairer) repair.Verdict {
	verdict := repair.Verdict{Stage: repair.Unlocked}
	verdict.Header = repair.First(int64(len(bandMagic)))
	data, err := band.ReadAll()
	if err != nil {
		verdict.Err = err
		return verdict
	}
	s := parseScript(band, data, r.repairer.Budget().Fresh())
	if !s.isList() {
		s.Items = nil
		const aFewTokens = 48
		near := repair.Span{Start: int64(s.end - aFewTokens), End: int64(s.end + aFewTokens)}
		trial.Suspect(repair.Clue{Near: repair.At(near), IsLarge: repair.HasHole(data)})
	}
	for _, item := range s.Items {
		bindsAll := r.hasMACOver(item)
		if !bindsAll && !r.hasMACOver(item, "folder") {
			trial.Suspect(repair.Clue{Span: spanOf(item, data), TriesEveryBit: true})
			break
		}
		trial.Passed(spanOf(item, data))
		if folder := item.Get("folder"); len(folder.Raw) > 0 && !bindsAll {
			span := repair.Span{Start: folder.OffsetIn(data, 0) - 1, End: folder.OffsetIn(data, len(folder.Raw)) + 1}
			trial.BindsWeakly(repair.Weak{Span: span})
		}
	}
	return verdict
}

// spanOf covers an item's values, and the name before the first.
func spanOf(item jsontree.Value, text []byte) (span repair.Span) {
	const longestName = 16
	for _, member := range item.Items {
		if len(member.Raw) == 0 {
			continue
		}
		if span.End == 0 {
			span.Start = max(member.OffsetIn(text, 0)-longestName, 0)
		}
		span.End = member.OffsetIn(text, len(member.Raw))
	}
	return span
}

// isConfirmed checks the MAC over an item's members. Some writers leave the folder out of it.
func (r *reading) isConfirmed(item jsontree.Value) bool {
	return r.hasMACOver(item) || r.hasMACOver(item, "folder")
}

// hasMACOver reports whether an item's MAC is that of all its members but leftOut.
func (r *reading) hasMACOver(item jsontree.Value, leftOut ...string) bool {
	if r.overview == nil {
		return false
	}
	mac := r.overview.mac(covered(item, append(leftOut, "hmac")...))
	return hmac.Equal(mac, item.Get("hmac").Base64())
}

func covered(item jsontree.Value, leftOut ...string) (joined []byte) {
	byName := func(a, b jsontree.Value) int { return strings.Compare(a.Key, b.Key) }
	for _, member := range slices.SortedFunc(slices.Values(item.Items), byName) {
		if slices.Contains(leftOut, member.Key) {
			continue
		}
		joined = append(joined, member.Key...)
		switch {
		case member.True():
			joined = append(joined, '1')
		case member.Kind == jsontree.Bool:
			joined = append(joined, '0')
		default:
			joined = append(joined, member.Bytes()...)
		}
	}
	return joined
}

func (r *reading) readItem(stored jsontree.Value) {
	id := stored.Get("uuid").Text()
	category := stored.Get("category").Text()
	isConfirmed := r.isConfirmed(stored)
	if category == tombstone && (isConfirmed || stored.Get("d").Kind == jsontree.Null) {
		return
	}
	item := onepassword.NewItem(id, category)
	item.Folder = r.PathOf(stored.Get("folder").Text())
	item.Created = format.UnixTime(stored.Get("created").Uint())
	item.Modified = format.UnixTime(stored.Get("updated").Uint())
	if stored.Get("trashed").True() {
		item.State = vault.Deleted
	}
	item.AddOthers(stored, "uuid", "category", "folder", "created", "updated", "trashed",
		"k", "o", "d", "hmac", "tx", "fave")

	own := r.master.unwrap(stored.Get("k"))
	overview := r.overview.openObject(stored.Get("o"), r.repairer.Budget())
	details := own.openObject(stored.Get("d"), r.repairer.Budget())
	item.ReadOverview(overview)
	item.ReadDetails(details)
	switch {
	case details.Kind == jsontree.Null:
		damaged, _ := own.open(text.DamagedBase64(stored.Get("d").Bytes(), text.Base64Standard))
		r.Lose(item, damaged, r.repairer.Budget())
	case overview.Kind == jsontree.Null:
		r.Lose(item, nil, r.repairer.Budget())
	case !isConfirmed:
		r.Warnings = append(r.Warnings, fault.Note("opvault-item-unconfirmed", item.Title))
	}
	r.attach(item, own)
	if item.Title != "" || overview.Kind != jsontree.Null || details.Kind != jsontree.Null {
		r.Entries = item.AppendTo(r.Entries)
	}
}
