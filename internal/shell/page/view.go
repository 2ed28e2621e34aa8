package page

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

// A view is some entries, or the files, as a list to filter and scroll.
type view struct {
	order    []int32 // all of them, sorted
	matches  []int32
	folded   []string // what a search looks in, for each of order; made on first use
	versions *view    // the same entries, searched by their earlier versions; made on first use

	folder, kind, searchable func(i int32) string
	size                     func(i int32) int64
}

func sorted(n int, compare func(a, b int32) int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(compare(a, b), cmp.Compare(a, b)) })
	return order
}

// viewNames are in the order of the side bar. The first that is not empty is shown first.
var viewNames = []string{"entries", "files", "deleted", "history", "details"}

// viewOf returns nothing for an earlier version, which is shown under its entry.
func viewOf(e vault.Entry) string {
	switch {
	case e.IsVersion:
		return ""
	case e.Type == format.FolderDetails:
		return "details"
	case e.State != "":
		return string(e.State)
	}
	return "entries"
}

func newViews(entries []vault.Entry, files []vault.File) map[string]*view {
	keys := make([]string, len(entries))
	for i, entry := range entries {
		keys[i] = search.SortKey(entry)
	}
	views := map[string]*view{"files": filesView(files), "entries": entriesView(entries)}
	for _, i := range sorted(len(entries), func(a, b int32) int { return strings.Compare(keys[a], keys[b]) }) {
		name := viewOf(entries[i])
		if views[name] == nil {
			views[name] = entriesView(entries)
		}
		views[name].order = append(views[name].order, i)
	}
	return views
}

// listOrder returns the indexes of the entries, view by view.
func (s *Session) listOrder() (order []int32) {
	for _, name := range viewNames {
		if v := s.views[name]; v != nil && name != "files" {
			order = append(order, v.order...)
		}
	}
	return order
}

// entriesView starts with none of the entries.
func entriesView(entries []vault.Entry) *view {
	return &view{
		folder:     func(i int32) string { return strings.Join(entries[i].Folder, "/") },
		kind:       func(i int32) string { return entries[i].Type },
		searchable: func(i int32) string { return search.Text(entries[i]) },
		size:       func(int32) int64 { return 0 },
	}
}

func filesView(files []vault.File) *view {
	keys := each(files, func(file vault.File) string { return search.NameKey(file.Path) })
	return &view{
		order: sorted(len(files), func(a, b int32) int { return strings.Compare(keys[a], keys[b]) }),
		folder: func(i int32) string {
			folder, _ := splitPath(files[i].Path)
			return folder
		},
		kind:       func(int32) string { return "" },
		searchable: func(i int32) string { return files[i].Path },
		size:       func(i int32) int64 { return files[i].Size },
	}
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

type query struct {
	View   string `json:"view"`
	Text   string `json:"text"`
	Type   string `json:"type"`
	Folder string `json:"folder"`
}

type matches struct {
	Count   int   `json:"count"`
	Size    int64 `json:"size"`
	Deleted int   `json:"deleted"` // deleted entries that match, where none in use does
	// AreEarlier is set if nothing matches as it is now, and the matches are entries whose earlier versions do.
	AreEarlier bool `json:"areEarlier"`
}

func (s *Session) search(_ context.Context, q query) (matches, error) { return s.find(q), nil }

func (s *Session) find(q query) matches {
	v := s.views[q.View]
	s.lastSearch = q
	terms := search.Parse(q.Text)
	size := v.filter(terms, q.Type, q.Folder)
	result := matches{Count: len(v.matches), Size: size}
	deleted := s.views["deleted"]
	if deleted != nil && q.View == "entries" && result.Count == 0 {
		deleted.filter(terms, "", "")
		result.Deleted = len(deleted.matches)
	}
	if q.View != "files" && result.Count == 0 && len(terms) > 0 {
		result.Count = s.findInVersions(v, terms, q)
		result.AreEarlier = result.Count > 0
	}
	return result
}

func (s *Session) findInVersions(v *view, terms search.Terms, q query) int {
	if v.versions == nil {
		v.versions = entriesView(s.entries)
		v.versions.order = v.order
		v.versions.searchable = func(i int32) string { return search.TextOfVersions(s.entries[i]) }
	}
	v.versions.filter(terms, q.Type, q.Folder)
	v.matches = append(v.matches, v.versions.matches...)
	return len(v.matches)
}

// filter sets the view's matches, and returns their size. An empty kind or folder stands for any.
func (v *view) filter(terms search.Terms, kind, folder string) (size int64) {
	if len(terms) > 0 && v.folded == nil {
		v.folded = make([]string, len(v.order))
		for at, i := range v.order {
			v.folded[at] = text.Fold(v.searchable(i))
		}
	}
	v.matches = slices.Grow(v.matches[:0], len(v.order))
	for at, i := range v.order {
		hasType := kind == "" || v.kind(i) == kind
		hasTerms := len(terms) == 0 || terms.Match(v.folded[at])
		if hasType && hasTerms && v.inFolder(i, folder) {
			v.matches = append(v.matches, i)
			size += v.size(i)
		}
	}
	return size
}

func (v *view) inFolder(i int32, folder string) bool {
	if folder == "" {
		return true
	}
	_, inside := below(v.folder(i), folder)
	return inside
}
