package keepass

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/safename"
	"rescate/internal/text/xmltree"
)

// A group is a folder of the database that is being made from another format's contents.
type group struct {
	name, id string
	isOld    bool // nothing in it is in use, so it is left out of searches and auto-type
	entries  []vault.Entry
	groups   []*group
	byName   map[string]*group
}

func newGroup(name string) *group {
	return &group{name: name, id: base64.StdEncoding.EncodeToString(crypt.Random(16)), byName: map[string]*group{}}
}

// at returns the group at a path, making it if need be. Bitwarden writes a path as one name with slashes.
func (g *group) at(path ...string) *group {
	steps := strings.FieldsFunc(strings.Join(path, "/"), func(r rune) bool { return r == '/' })
	for _, name := range steps[:min(len(steps), limit.Depth/2)] {
		if g.byName[name] == nil {
			g.byName[name] = newGroup(name)
			g.groups = append(g.groups, g.byName[name])
		}
		g = g.byName[name]
	}
	return g
}

// A tree sorts entries into groups. The bin and the history are apart from any folder of the same name.
type tree struct{ root, bin, history *group }

func newTree(contents *vault.Contents) tree {
	t := tree{root: newGroup(generator), bin: newGroup("Recycle Bin"), history: newGroup("History")}
	for _, folder := range contents.Folders {
		t.root.at(folder.Path...)
	}
	for _, e := range format.WithFolderDetails(contents) {
		if !e.IsVersion {
			t.add(e)
		}
	}
	attached := format.Attached(contents.Entries)
	for i, file := range contents.Files {
		if !attached[i] {
			t.add(entryOfFile(file, i))
		}
	}
	for _, old := range []*group{t.history, t.bin} {
		old.isOld = true
		if len(old.entries)+len(old.groups) > 0 {
			t.root.groups = append(t.root.groups, old)
		}
	}
	return t
}

func (t tree) add(e vault.Entry) {
	top := t.root
	switch e.State {
	case vault.Deleted:
		top = t.bin
	case vault.History:
		top = t.history
	}
	if e.Unverified {
		top = top.at("Unverified")
	}
	g := top.at(e.Folder...)
	isOnlyAFolder := e.Type == "empty-folder" && len(e.Fields) == 0
	if !isOnlyAFolder {
		g.entries = append(g.entries, e)
	}
}

const fileEntry = "file"

func entryOfFile(file vault.File, index int) vault.Entry {
	steps := safename.Split(file.Path)
	name := steps[len(steps)-1]
	return vault.Entry{
		Type:        fileEntry,
		Title:       name,
		Folder:      steps[:len(steps)-1],
		Modified:    file.Modified,
		Unverified:  file.Unverified,
		Attachments: []vault.Attachment{{Name: name, File: index}},
	}
}

// writeTree makes the XML of one entry at a time, so that a million files need little more memory than their text.
func (b *builder) writeTree(ctx context.Context, t tree) {
	const unlimited = "-1"
	meta := &xmltree.Element{Name: "Meta"}
	meta.Add("Generator", generator)
	meta.Add("DatabaseName", t.root.name)
	meta.Add("RecycleBinEnabled", "True")
	if slices.Contains(t.root.groups, t.bin) {
		meta.Add("RecycleBinUUID", t.bin.id)
	}
	meta.Add("HistoryMaxItems", unlimited)
	meta.Add("HistoryMaxSize", unlimited)

	b.start("KeePassFile", "")
	b.element(meta)
	b.start("Root", "")
	b.writeGroup(ctx, t.root, t.bin)
	b.end("Root")
	b.end("KeePassFile")
}

func (b *builder) writeGroup(ctx context.Context, g, bin *group) {
	const binIcon = "43"
	settings := &xmltree.Element{}
	settings.Add("UUID", g.id)
	settings.Add("Name", g.name)
	if g == bin {
		settings.Add("IconID", binIcon)
	}
	if g.isOld {
		settings.Add("EnableAutoType", "False")
		settings.Add("EnableSearching", "False")
	}

	b.start("Group", "")
	b.children(settings)
	for _, e := range g.entries {
		if entry := b.entry(ctx, e); entry != nil {
			b.element(entry)
		}
	}
	for _, inner := range g.groups {
		b.writeGroup(ctx, inner, bin)
	}
	b.end("Group")
}
