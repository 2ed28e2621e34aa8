package page

import (
	"context"
	"maps"
	"slices"
	"strings"

	"rescate/internal/text"
)

type foldersRequest struct {
	span
	View   string `json:"view"`
	Folder string `json:"folder"`
}

type subfolders struct {
	Folders []folder `json:"folders"`
	Total   int      `json:"total"`
}

type folder struct {
	Name        string `json:"name"`
	Path        string `json:"path"`
	Count       int    `json:"count"`
	HasChildren bool   `json:"hasChildren"`
}

// folders lists some of one folder's subfolders, and says how many there are.
func (s *Session) folders(_ context.Context, p foldersRequest) (subfolders, error) {
	v := s.views[p.View]
	byName := map[string]*folder{}
	for _, i := range v.order {
		rest, inside := below(v.folder(i), p.Folder)
		name, _, deeper := strings.Cut(rest, "/")
		if !inside || name == "" {
			continue
		}
		child := byName[name]
		if child == nil {
			child = &folder{Name: text.Escape(name), Path: strings.TrimPrefix(p.Folder+"/"+name, "/")}
			byName[name] = child
		}
		child.Count++
		child.HasChildren = child.HasChildren || deeper
	}
	shown := window(slices.Sorted(maps.Keys(byName)), p.span)
	return subfolders{each(shown, func(name string) folder { return *byName[name] }), len(byName)}, nil
}
