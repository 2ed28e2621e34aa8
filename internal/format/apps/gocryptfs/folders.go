package gocryptfs

import (
	"cmp"
	"context"
	"crypto/aes"
	"encoding/base64"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/rfjakob/eme"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// A storage is one folder as it lies on the disk.
type storage struct {
	files   []*input.File
	names   []string // of the subfolders, in order
	folders map[string]*storage
}

func (s *storage) below(name string) *storage {
	if s.folders == nil {
		s.folders = map[string]*storage{}
	}
	if s.folders[name] == nil {
		s.folders[name] = &storage{}
		s.names = append(s.names, name)
	}
	return s.folders[name]
}

// folders decrypts the names of a vault's stored tree.
type folders struct {
	settings
	sealing *cloud.Sealing
	names   *eme.EMECipher
	master  []byte
	texts   map[*input.File]string

	all                    []*cloud.Folder // the root first
	onlyNames, brokenLinks cloud.Tally
}

func newFolders(s settings, master []byte) *folders {
	block, _ := aes.NewCipher(s.expand(master, "EME filename encryption", crypt.KeySize)) // the size is right
	return &folders{settings: s, sealing: s.sealing(master), names: eme.New(block), master: master}
}

func (t *folders) holdsIV(file *input.File) bool {
	return !t.hasPlainNames && isOwnName(file.Base()) && strings.Contains(file.Base(), ".diriv")
}

func (t *folders) holdsName(file *input.File) bool {
	return !t.hasPlainNames && isOwnName(file.Base()) && strings.HasSuffix(file.Base(), ".name")
}

func (t *folders) read(ctx context.Context, confFolder string, files []*input.File) (err error) {
	top := &storage{}
	var small []*input.File
	for _, file := range files {
		s := top
		steps := strings.Split(strings.TrimPrefix(file.Name, confFolder+"/"), "/")
		for _, step := range steps[:len(steps)-1] {
			s = s.below(step)
		}
		s.files = append(s.files, file)
		if t.holdsIV(file) || t.holdsName(file) || file.IsLink() {
			small = append(small, file)
		}
	}
	// The conf may lie outside the vault.
	for !t.hasPlainNames && len(top.files) == 0 && len(top.names) == 1 && !isEncryptedName(top.names[0]) {
		top = top.below(top.names[0])
	}
	if t.texts, err = cloud.ReadSmall(ctx, small); err != nil {
		return err
	}
	t.add(ctx, top, "")
	return ctx.Err()
}

func (t *folders) add(ctx context.Context, s *storage, storedPath string) *cloud.Folder {
	folder := &cloud.Folder{}
	t.all = append(t.all, folder)
	n := t.namerOf(s, storedPath)
	itemFor := func(stored string) (item cloud.Item) {
		if t.hasPlainNames {
			return cloud.Item{Name: stored}
		}
		item.Name, item.Mark = n.name(stored)
		return item
	}
	for _, file := range s.files {
		if ctx.Err() != nil || t.holdsIV(file) || t.holdsName(file) || t.isClutter(file) {
			continue
		}
		if item := itemFor(file.Base()); t.fill(&item, file) {
			folder.Items = append(folder.Items, item)
		}
	}
	for _, name := range s.names {
		item := itemFor(name)
		item.Folder = t.add(ctx, s.folders[name], path.Join(storedPath, name))
		folder.Items = append(folder.Items, item)
	}
	t.countOnlyNames(n, folder)
	return folder
}

func (t *folders) namerOf(s *storage, storedPath string) *namer {
	const mostIVs = 8
	n := newNamer(t.names, storedPath)
	for _, file := range s.files {
		switch text := t.texts[file]; {
		case t.holdsIV(file) && len(text) >= ivSize && len(n.stored) < mostIVs:
			n.stored = append(n.stored, []byte(text[:ivSize]))
		case t.holdsName(file):
			n.addLongName(strings.TrimSpace(text))
		}
	}
	return n
}

// isClutter looks at the content too.
// In a vault with plain names, a file with such a name may be one of the vault's own.
func (t *folders) isClutter(file *input.File) bool {
	return cloud.IsClutter(file.Base()) && !file.StartsWith(fileMagic)
}

// fill makes item a file or a link, and reports false for a link that is damaged.
func (t *folders) fill(item *cloud.Item, file *input.File) bool {
	if !file.IsLink() {
		item.File = file
		item.IsDoubtful = item.Name == "" && !isEncryptedName(file.Base())
		return true
	}
	key, nonceSize := t.contentKey(t.master)
	block, _ := base64.RawURLEncoding.DecodeString(strings.TrimRight(t.texts[file], "=")) // the tag refuses the rest
	target, authentic := openAlone(key, nonceSize, block)
	switch {
	case authentic:
		item.Target = string(target)
	case t.hasPlainNames:
		item.Target = t.texts[file]
	default:
		t.brokenLinks.Add(cmp.Or(item.Name, file.Name))
		return false
	}
	return true
}

// countOnlyNames notices a missing file by the long name that it has left behind.
func (t *folders) countOnlyNames(n *namer, folder *cloud.Folder) {
	if len(n.long) == 0 {
		return
	}
	isThere := map[string]bool{"": true}
	for _, item := range folder.Items {
		isThere[item.Name] = true
	}
	for _, encoded := range slices.Sorted(maps.Values(n.long)) {
		if name := n.strict(encoded); !isThere[name] {
			t.onlyNames.Add(name)
		}
	}
}

func (t *folders) tell(contents *vault.Contents) {
	if lost := t.onlyNames; lost.Count > 0 {
		contents.Damage = append(contents.Damage, fault.Note("cloud-only-names", lost.Count, lost.First))
	}
	if broken := t.brokenLinks; broken.Count > 0 {
		contents.Damage = append(contents.Damage, fault.Note("gocryptfs-broken-links", broken.Count, broken.First))
	}
}
