package page

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

// A view is the entries or the files, as a list to filter and scroll.
type view struct {
	order   []int32 // all of them, sorted
	matches []int32
	folded  []string // what a search looks in; made on first use

	folder, kind, searchable func(i int32) string
	size                     func(i int32) int64
	row                      func(i int32) object
}

func sorted(n int, compare func(a, b int32) int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(compare(a, b), cmp.Compare(a, b)) })
	return order
}

func entriesView(entries []vault.Entry) *view {
	keys := make([]string, len(entries))
	for i, entry := range entries {
		keys[i] = search.SortKey(entry)
	}
	return &view{
		order:      sorted(len(entries), func(a, b int32) int { return strings.Compare(keys[a], keys[b]) }),
		folder:     func(i int32) string { return strings.Join(entries[i].Folder, "/") },
		kind:       func(i int32) string { return entries[i].Type },
		searchable: func(i int32) string { return search.Text(entries[i]) },
		size:       func(int32) int64 { return 0 },
		row: func(i int32) object {
			e := entries[i]
			return object{
				"index":      i,
				"title":      clip(e.Title),
				"subtitle":   clip(search.Subtitle(e)),
				"type":       e.Type,
				"state":      e.State,
				"unverified": e.Unverified,
			}
		},
	}
}

func clip(s string) string {
	const longest = 300
	return strings.ToValidUTF8(s[:min(len(s), longest)], "")
}

func splitPath(path string) (folder, name string) {
	path = strings.Trim(path, "/")
	at := strings.LastIndexByte(path, '/')
	return path[:max(at, 0)], path[at+1:]
}

func filesView(files []vault.File) *view {
	return &view{
		order: sorted(len(files), func(a, b int32) int { return strings.Compare(files[a].Path, files[b].Path) }),
		folder: func(i int32) string {
			folder, _ := splitPath(files[i].Path)
			return folder
		},
		kind:       func(int32) string { return "" },
		searchable: func(i int32) string { return files[i].Path },
		size:       func(i int32) int64 { return files[i].Size },
		row:        func(i int32) object { return fileRow(files[i], int(i)) },
	}
}

func fileRow(file vault.File, index int) object {
	folder, name := splitPath(file.Path)
	row := object{
		"index":      index,
		"title":      text.Escape(clip(name)),
		"subtitle":   text.Escape(clip(folder)),
		"size":       file.Size,
		"unverified": file.Unverified,
		"saveAs":     saveName(file),
	}
	if !file.Modified.IsZero() {
		row["modified"] = file.Modified.UTC().Format(time.RFC3339)
	}
	return row
}

// below returns what follows parent in folder, if folder is parent or lies in it.
func below(folder, parent string) (rest string, inside bool) {
	rest, inside = strings.CutPrefix(folder, parent)
	if parent == "" || rest == "" {
		return rest, inside
	}
	if inside {
		return strings.CutPrefix(rest, "/")
	}
	return "", false
}

func (s *Session) search(_ context.Context, c call) (any, error) {
	v := s.views[c.View]
	terms := search.Parse(c.Text)
	if len(terms) > 0 && v.folded == nil {
		v.folded = make([]string, len(v.order))
		for i := range v.folded {
			v.folded[i] = text.Fold(v.searchable(int32(i)))
		}
	}
	v.matches = v.matches[:0]
	if v.matches == nil {
		v.matches = make([]int32, 0, len(v.order))
	}
	var size int64
	for _, i := range v.order {
		hasType := c.Type == "" || v.kind(i) == c.Type
		hasTerms := len(terms) == 0 || terms.Match(v.folded[i])
		if hasType && hasTerms && v.inFolder(i, c.Folder) {
			v.matches = append(v.matches, i)
			size += v.size(i)
		}
	}
	return object{"count": len(v.matches), "size": size}, nil
}

func (v *view) inFolder(i int32, folder string) bool {
	if folder == "" {
		return true
	}
	_, inside := below(v.folder(i), folder)
	return inside
}

func (s *Session) rows(_ context.Context, c call) (any, error) {
	v := s.views[c.View]
	rows := []object{}
	for _, i := range window(v.matches, c.Start, c.Count) {
		rows = append(rows, v.row(i))
	}
	return rows, nil
}

// folders lists Count of one folder's subfolders from Start on, and says how many there are.
func (s *Session) folders(_ context.Context, c call) (any, error) {
	type subfolder struct {
		name        string
		count       int
		hasChildren bool
	}
	v := s.views[c.View]
	byName := map[string]*subfolder{}
	var list []*subfolder
	for _, i := range v.order {
		rest, inside := below(v.folder(i), c.Folder)
		name, _, deeper := strings.Cut(rest, "/")
		if !inside || name == "" {
			continue
		}
		child := byName[name]
		if child == nil {
			child = &subfolder{name: name}
			byName[name] = child
			list = append(list, child)
		}
		child.count++
		child.hasChildren = child.hasChildren || deeper
	}
	slices.SortFunc(list, func(a, b *subfolder) int { return strings.Compare(a.name, b.name) })
	shown := []object{}
	for _, child := range window(list, c.Start, c.Count) {
		shown = append(
			shown,
			object{
				"name":        text.Escape(child.name),
				"path":        strings.TrimPrefix(c.Folder+"/"+child.name, "/"),
				"count":       child.count,
				"hasChildren": child.hasChildren,
			},
		)
	}
	return object{"folders": shown, "total": len(list)}, nil
}

// window returns up to count items from start on.
func window[T any](list []T, start, count int) []T {
	return list[min(start, len(list)):min(start+count, len(list))]
}
