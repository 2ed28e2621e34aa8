package main

import (
	"encoding/json"
	"os"
	"path/filepath"

	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/kit/release"
	"rescate/internal/message"
)

// A listedFormat is what the page and the tests know of a row in the table of formats.
type listedFormat struct {
	Name        string      `json:"name"`
	DisplayName string      `json:"displayName"`
	OtherNames  []string    `json:"otherNames,omitempty"`
	Kind        format.Kind `json:"kind"`
}

func formatsJSON() string {
	var list []listedFormat
	for _, f := range detect.Formats {
		list = append(list, listedFormat{f.Name, f.DisplayName, f.OtherNames, f.Kind})
	}
	return indented(list)
}

func phrasesJSON() string {
	return indented(map[string]any{"en": message.English.Phrases(), "es": message.Spanish.Phrases()})
}

// indented keeps the bundles readable.
func indented(value any) string {
	encoded, err := json.MarshalIndent(value, "", "  ")
	check(err)
	return string(encoded)
}

// embedDescriptions gives the command each format's doc page, for the stick.
func embedDescriptions() {
	folder := filepath.Join(builtDir, release.Formats)
	check(os.RemoveAll(folder))
	check(os.Mkdir(folder, 0o755))
	pages := []string{"README.md", "kit.md", "cards.md"}
	for _, f := range detect.Formats {
		pages = append(pages, f.Name+".md")
	}
	for _, name := range pages {
		write(filepath.Join(folder, name), read("docs/formats/"+name))
	}
}
