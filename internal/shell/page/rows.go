package page

import (
	"context"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

type entryRow struct {
	Index      int         `json:"index"`
	Title      string      `json:"title"`
	Subtitle   string      `json:"subtitle"`
	Unverified bool        `json:"unverified"`
	Type       string      `json:"type"`
	State      vault.State `json:"state"`
	HasCode    bool        `json:"hasCode"`
	Secret     string      `json:"secret,omitempty"`
}

type fileRow struct {
	Index      int    `json:"index"`
	Title      string `json:"title"`
	Subtitle   string `json:"subtitle"`
	Unverified bool   `json:"unverified"`
	Size       int64  `json:"size"`
	SaveAs     string `json:"saveAs"`
	Modified   string `json:"modified,omitempty"`
}

// A span is the part of a list that is on screen.
type span struct {
	Start int `json:"start"`
	Count int `json:"count"`
}

type rowsRequest struct {
	span
	View    string `json:"view"`
	Secrets bool   `json:"secrets"`
}

func (s *Session) rows(_ context.Context, p rowsRequest) ([]entryRow, error) {
	shown := window(s.views[p.View].matches, p.span)
	return each(shown, func(i int32) entryRow { return s.entryRow(int(i), p.Secrets) }), nil
}

func (s *Session) fileRows(_ context.Context, p span) ([]fileRow, error) {
	shown := window(s.views["files"].matches, p)
	return each(shown, func(i int32) fileRow { return s.fileRow(int(i)) }), nil
}

// window returns the items of a list that lie in a span.
func window[T any](list []T, s span) []T {
	return list[min(s.Start, len(list)):min(s.Start+s.Count, len(list))]
}

func (s *Session) entryRow(index int, showSecret bool) entryRow {
	e := s.entries[index]
	row := entryRow{
		Index:      index,
		Title:      clip(e.Name()),
		Subtitle:   clip(search.Subtitle(e)),
		Unverified: e.Unverified,
		Type:       e.Type,
		State:      e.State,
		HasCode:    e.Code != nil,
	}
	if showSecret {
		row.Secret = text.Escape(clip(mainSecret(e)))
	}
	return row
}

// mainSecret returns an entry's password, or else the first of its secrets.
func mainSecret(e vault.Entry) string {
	if password := format.Fields(e.Fields).Peek(vault.Password).Text(); password != "" {
		return password
	}
	for _, field := range e.Fields {
		if field.Secret && !field.Minor {
			return field.Text()
		}
	}
	return ""
}

// clip keeps what a row can show.
func clip(s string) string { return strings.ToValidUTF8(text.Clip(s, 300), "") }

func splitPath(path string) (folder, name string) {
	path = strings.Trim(path, "/")
	at := strings.LastIndexByte(path, '/')
	return path[:max(at, 0)], path[at+1:]
}

func (s *Session) fileRow(index int) fileRow {
	file := s.opened.Files[index]
	folder, name := splitPath(file.Path)
	return fileRow{
		Index:      index,
		Title:      text.Escape(clip(name)),
		Subtitle:   text.Escape(clip(folder)),
		Unverified: file.Unverified,
		Size:       file.Size,
		SaveAs:     saveName(file),
		Modified:   dateOf(file.Modified),
	}
}
