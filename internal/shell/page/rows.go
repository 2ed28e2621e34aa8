package page

import (
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

func entryRow(e vault.Entry, index int, showSecret bool) object {
	row := object{
		"index":      index,
		"title":      clip(e.Name()),
		"subtitle":   clip(search.Subtitle(e)),
		"type":       e.Type,
		"state":      e.State,
		"hasCode":    e.Code != nil,
		"unverified": e.Unverified,
	}
	if showSecret {
		row["secret"] = text.Escape(clip(mainSecret(e)))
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
