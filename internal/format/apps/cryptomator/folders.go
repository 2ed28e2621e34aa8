package cryptomator

import (
	"cmp"
	"context"
	"encoding/base32"
	"encoding/base64"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const rootID = ""

// folders rebuilds a vault's tree from its stored files, which lie flat.
type folders struct {
	names   *crypt.SIV
	sealing *cloud.Sealing
	texts   map[*input.File]string

	all       []*cloud.Folder // the root first
	ids       []string
	byID      map[string]*cloud.Folder
	idByHash  map[string]string
	unnamed   map[string]*cloud.Folder // by hash, where no identifier is left
	isStored  map[string]bool          // by hash
	longNames map[string][]string      // by folder
	triesLeft int

	children               []childLink
	brokenLinks, lostFiles cloud.Tally
}

type childLink struct{ name, id string }

func newFolders(k keys, sealing *cloud.Sealing) *folders {
	const mostTries = 1 << 18 // of a name in a folder that it does not lie in
	t := &folders{names: crypt.NewSIV(slices.Concat(k.mac, k.encryption)), sealing: sealing, triesLeft: mostTries}
	t.byID = map[string]*cloud.Folder{}
	t.idByHash = map[string]string{}
	t.unnamed = map[string]*cloud.Folder{}
	t.isStored = map[string]bool{}
	t.longNames = map[string][]string{}
	t.learn(rootID)
	return t
}

func (t *folders) hashOf(id string) string {
	hash := base32.StdEncoding.EncodeToString(crypt.SHA1.Sum(t.names.Seal([]byte(id))))
	return hash[len(hash)-hashLength:]
}

func (t *folders) newFolder() *cloud.Folder {
	t.all = append(t.all, &cloud.Folder{})
	return t.all[len(t.all)-1]
}

func (t *folders) learn(id string) {
	if t.byID[id] == nil {
		t.byID[id] = t.newFolder()
		t.idByHash[t.hashOf(id)] = id
		t.ids = append(t.ids, id)
	}
}

// childID is empty where the file is, and so must not be taken for the root's.
func (t *folders) childID(p place) string { return strings.Trim(t.texts[p.file], "\x00 \r\n") }

func (t *folders) read(ctx context.Context, files []*input.File) (err error) {
	files = slices.DeleteFunc(slices.Clone(files), marksUse)
	places := make([]place, len(files))
	var small []*input.File
	for i, file := range files {
		places[i] = placeOf(file)
		if places[i].role == child || places[i].role == longName {
			small = append(small, file)
		}
	}
	if t.texts, err = cloud.ReadSmall(ctx, small); err != nil {
		return err
	}
	for _, p := range places {
		t.isStored[hashIn(p.storage)] = true
		switch p.role {
		case child:
			t.learn(t.childID(p))
		case longName:
			t.longNames[p.file.Dir()] = append(t.longNames[p.file.Dir()], t.texts[p.file])
		}
	}
	t.learnOrphans(ctx, places)

	hasMore := map[string]bool{} // than a long name, by folder
	for _, p := range places {
		if ctx.Err() == nil && p.role != longName && p.role != ownID {
			t.add(ctx, p)
			hasMore[p.file.Dir()] = true
		}
	}
	for _, p := range places {
		if p.role == longName && !hasMore[p.file.Dir()] {
			_, item := t.identify(p)
			t.lostFiles.Add(cmp.Or(item.Name, p.entry))
		}
	}
	return ctx.Err()
}

// learnOrphans reads the identifier that a folder keeps of itself, where no link leads to it.
func (t *folders) learnOrphans(ctx context.Context, places []place) {
	for _, p := range places {
		if _, isKnown := t.idByHash[hashIn(p.storage)]; isKnown || p.role != ownID {
			continue
		}
		if id, isSound := t.sealing.ReadText(ctx, p.file); isSound {
			t.learn(id)
		}
	}
}

func (t *folders) add(ctx context.Context, p place) {
	parent, item := t.identify(p)
	switch p.role {
	case content:
		item.File = p.file
		item.IsDoubtful = item.Name == "" && (hashIn(p.storage) == "" || !strings.Contains(p.file.Name, ".c9"))
	case link:
		var isSound bool
		if item.Target, isSound = t.sealing.ReadText(ctx, p.file); !isSound {
			item.File = p.file // so that it fails, or is repaired, as any file
		}
	case child:
		id := t.childID(p)
		if id == rootID {
			t.brokenLinks.Add(cmp.Or(item.Name, p.file.Name))
			return
		}
		item.Folder = t.byID[id]
		t.children = append(t.children, childLink{cmp.Or(item.Name, p.file.Name), id})
	}
	parent.Items = append(parent.Items, item)
}

// identify decrypts a name, and so finds its folder. That is the one that it lies in, unless it was moved.
func (t *folders) identify(p place) (*cloud.Folder, cloud.Item) {
	hash := hashIn(p.storage)
	id, isKnown := t.idByHash[hash]
	if item := t.decrypt(p, id); item.Name != "" {
		return t.byID[id], item
	}
	for _, other := range t.ids {
		if t.triesLeft == 0 {
			break
		}
		t.triesLeft--
		if item := t.decrypt(p, other); item.Name != "" {
			return t.byID[other], item
		}
	}
	if isKnown || hash == "" {
		return t.byID[id], cloud.Item{}
	}
	if t.unnamed[hash] == nil {
		t.unnamed[hash] = t.newFolder()
	}
	return t.unnamed[hash], cloud.Item{}
}

func (t *folders) decrypt(p place, parentID string) (item cloud.Item) {
	open := func(encoded string) string {
		sealed, err := base64.URLEncoding.DecodeString(encoded)
		if err != nil && !strings.Contains(p.entry, "=") { // some programs leave the padding out
			sealed, err = base64.RawURLEncoding.Strict().DecodeString(encoded)
		}
		if err != nil {
			return ""
		}
		name, _ := t.names.Open(sealed, []byte(parentID))
		return string(name)
	}
	for _, long := range t.longNames[p.file.Dir()] {
		if item.Name, _ = cloud.Unmark(strings.TrimSuffix(long, fileExtension), open); item.Name != "" {
			stem := strings.Replace(p.entry, shortenedExtension, "", 1)
			item.Mark = stem[min(shortenedLength, len(stem)):] + p.mark
			return item
		}
	}
	item.Name, item.Mark = cloud.Unmark(strings.Replace(p.entry, fileExtension, "", 1), open)
	item.Mark += p.mark
	return item
}

func (t *folders) tell(contents *vault.Contents) {
	var absent cloud.Tally
	for _, c := range t.children {
		if !t.isStored[t.hashOf(c.id)] && len(t.byID[c.id].Items) == 0 {
			absent.Add(c.name)
		}
	}
	if absent.Count > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("cryptomator-absent", absent.Count, absent.First))
	}
	if broken := t.brokenLinks; broken.Count > 0 {
		contents.Damage = append(contents.Damage, fault.Note("cryptomator-broken-links", broken.Count, broken.First))
	}
	if lost := t.lostFiles; lost.Count > 0 {
		contents.Damage = append(contents.Damage, fault.Note("cloud-only-names", lost.Count, lost.First))
	}
}
