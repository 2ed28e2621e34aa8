package buttercup

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

// isJSON tells the formats apart by what they hold, because nothing authenticates the letter after the magic.
func isJSON(content []byte) bool { return bytes.HasPrefix(content, []byte("{")) }

func parse(content []byte, b *budget.Budget) (*vault.Contents, error) {
	if !isJSON(content) {
		return replay(content, b).contents(b), nil
	}
	document, err := jsontree.ParseObject(content, b)
	if err != nil {
		return nil, err
	}
	a := &archive{}
	a.fill(document, "id", "g", "e", "c", "del")
	for _, group := range document.Get("g").Items {
		a.addGroup(group)
	}
	for _, entry := range document.Get("e").Items {
		a.addEntry(entry)
	}
	return a.contents(b), nil
}

// salvage reads the whole lines, or the whole objects, of a content that ends too soon.
func salvage(content []byte, b *budget.Budget) *vault.Contents {
	if !isJSON(content) {
		return replay(wholeLines(content), b).contents(b)
	}
	return salvageObjects(slices.Values([][]byte{content}), b)
}

func wholeLines(log []byte) []byte { return log[:bytes.LastIndexByte(log, '\n')+1] }

// salvageObjects takes the entries and groups that lie whole in one of the stretches.
func salvageObjects(stretches iter.Seq[[]byte], b *budget.Budget) *vault.Contents {
	a := &archive{}
	take := func(object jsontree.Value) bool {
		switch {
		case object.Get("p").Kind == jsontree.Object:
			a.addEntry(object)
		case object.Get("t").Kind == jsontree.String:
			a.addGroup(object)
		default:
			return false
		}
		return true
	}
	for stretch := range stretches {
		jsontree.Salvage(stretch, b, take)
	}
	return a.contents(b)
}

func (a *archive) addGroup(stored jsontree.Value) {
	group := a.groups.get(stored.Get("id").Text())
	group.parent = stored.Get("g").Text()
	group.title = stored.Get("t").Text()
	group.fill(stored, "id", "g", "t")
}

// addEntry does not go by the identifier, so that two entries with the same one are both kept.
func (a *archive) addEntry(stored jsontree.Value) {
	entry := &node{id: stored.Get("id").Text(), parent: stored.Get("g").Text()}
	a.entries.list = append(a.entries.list, entry)
	entry.setAll(&entry.properties, stored.Get("p"))
	entry.fill(stored, "id", "g", "p")
}

// fill reads the attributes, and whatever else there is besides the members that the caller reads.
// The library gives every group and entry its permissions, which are nothing that the owner wrote.
func (n *node) fill(stored jsontree.Value, read ...string) {
	n.setAll(&n.attributes, stored.Get("a"))
	n.unknown = format.AppendOthers(n.unknown, stored, append(read, "a", "permissions")...)
}

func (n *node) setAll(p *properties, stored jsontree.Value) {
	for _, member := range stored.Items {
		if member.Kind != jsontree.Object {
			p.set(member.Key, value{text: member.Text()})
			continue
		}
		history := slices.Clone(member.Get("history").Items)
		slices.SortStableFunc(history, func(a, b jsontree.Value) int {
			return cmp.Compare(a.Get("updated").Uint(), b.Get("updated").Uint())
		})
		for _, each := range append(history, member) {
			p.set(member.Key, value{each.Get("value").Text(), timeOf(each.Get("updated"))})
			n.unknown = format.AppendOthers(n.unknown, each, "value", "updated", "created", "deleted", "history")
		}
		if deleted := timeOf(member.Get("deleted")); !deleted.IsZero() {
			p.set(member.Key, value{written: deleted})
		}
	}
}

func timeOf(millis jsontree.Value) time.Time { return format.UnixTime(millis.Uint() / 1000) }
