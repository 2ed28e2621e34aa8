package keepass

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"rescate/internal/format/shared/edits"
	"rescate/internal/text/xmltree"
)

// mergeEntry returns the entry with its joined history, and after it any twin that dates cannot tell from it.
func (m *merger) mergeEntry(uuid string) (entries []*xmltree.Element, parent string, isDeleted bool) {
	saves := m.entries.byUUID[uuid]
	lines := make([]edits.Line, len(saves))
	histories := make([][]*xmltree.Element, len(saves))
	for i, save := range saves {
		lines[i].Edit = editOf(save.Element)
		histories[i] = detach(save.Child("History"), "Entry")
		for _, old := range histories[i] {
			lines[i].Earlier = append(lines[i].Earlier, editOf(old))
		}
	}
	joined := edits.Join(lines)
	winner := saves[joined.Latest[0]]
	for _, loser := range joined.Diverged {
		joinAttachments(winner.Element, histories[joined.Latest[0]], saves[loser].Element)
	}
	for _, place := range joined.Earlier {
		old := saves[place.Line].Element
		if place.Edit != edits.Current {
			old = histories[place.Line][place.Edit]
		}
		detach(old, "History")
		ensure(old, "UUID").Text = uuid
		ensure(winner.Element, "History").Append(old)
	}
	m.longestHistory = max(m.longestHistory, len(joined.Earlier))

	moved := m.lastMove(saves)
	for n, i := range joined.Latest {
		own := uuid
		if n > 0 {
			own = derivedUUID(uuid, lines[i].Content)
			m.undecided = append(m.undecided, valuesOf(winner.Element)["Title"])
		}
		ensure(saves[i].Element, "UUID").Text = own
		saves[i].takePlaceOf(moved)
		entries = append(entries, saves[i].Element)
		for _, line := range joined.LinesOf(lines, n) {
			m.savesOf[idOf(own)] = append(m.savesOf[idOf(own)], saves[line].save)
		}
	}
	return entries, moved.parent, m.isDeleted(uuid, winner)
}

// editOf looks only at what the owner wrote, because each app writes the rest in its own way.
func editOf(entry *xmltree.Element) edits.Edit {
	var parts []string
	for name, value := range valuesOf(entry) {
		if value != "" {
			parts = append(parts, fmt.Sprintf("%q=%q", name, value))
		}
	}
	for pair := range entry.All("Binary") {
		parts = append(parts, fmt.Sprintf("%q@%s", pair.Value("Key"), pair.Child("Value").Attribute("Ref")))
	}
	var d details
	tags, expires := d.addTagsAndExpiry(entry)
	slices.Sort(tags)
	slices.Sort(parts)
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %q %d", strings.Join(parts, " "), tags, expires.Unix()))
	return edits.Edit{When: parseTime(entry.Child("Times").Value("LastModificationTime")), Content: string(sum[:])}
}

// joinAttachments gives the winner what another save attached meanwhile, but not what its own owner has removed.
func joinAttachments(winner *xmltree.Element, history []*xmltree.Element, loser *xmltree.Element) {
	isKnown := map[string]bool{}
	for _, version := range append(slices.Clip(history), winner) {
		for pair := range version.All("Binary") {
			isKnown[pair.Value("Key")] = true
		}
	}
	for pair := range loser.All("Binary") {
		if !isKnown[pair.Value("Key")] {
			joined := winner.Add("Binary", "")
			joined.Add("Key", pair.Value("Key"))
			joined.Add("Value", "").Attributes = pair.Child("Value").Attributes
		}
	}
}
