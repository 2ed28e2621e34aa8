package message

import (
	"embed"
	"encoding/json"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"rescate/internal/detect"
	"rescate/internal/detect/locked"
)

//go:embed en.json es.json command.es.json
var shared embed.FS

// A catalog is an en.json or an es.json: the shared one, or a format's own.
type catalog struct {
	// Messages are by code. {0} stands for the first argument, {formats} for the
	// list of formats, and {NAME} for the advice of that name.
	Messages map[string]string
	Types    map[string]string // by an entry's type
	Labels   map[string]string // by a field's English label
	Kinds    map[string]string // of locked files, by their ID
	Where    string            // in a format's catalog: where its app keeps a vault
	// Calm lists the codes of notes that need no action. Only an English catalog has it.
	Calm []string

	// Only the shared catalog has the rest.
	Advice map[string]string
	States map[string]string
	And    string // before the last item of a list
}

// The files are part of the program, so a fault in one fails every test.
func readJSON[T any](files fs.FS, name string) T {
	var value T
	data, err := fs.ReadFile(files, name)
	if err != nil {
		panic(err)
	}
	if err := json.Unmarshal(data, &value); err != nil {
		panic(err)
	}
	return value
}

var (
	englishPhrases = sync.OnceValue(func() map[string]string { return mergeCatalogs("en.json") })
	spanishPhrases = sync.OnceValue(func() map[string]string { return mergeCatalogs("es.json") })
	// The commands' own text is keyed by its English.
	spanishCommandText = sync.OnceValue(func() map[string]string {
		return readJSON[map[string]string](shared, "command.es.json")
	})
)

// CalmCodes returns the codes of the notes that need no action, which the page shows as information.
func CalmCodes() []string {
	codes := readJSON[catalog](shared, "en.json").Calm
	for _, f := range detect.Formats {
		codes = append(codes, readJSON[catalog](f.Messages, "en.json").Calm...)
	}
	slices.Sort(codes)
	return slices.Compact(codes)
}

// mergeCatalogs joins the shared catalog of one language with that of each format.
func mergeCatalogs(fileName string) map[string]string {
	common := readJSON[catalog](shared, fileName)
	phrases := map[string]string{"formats": listFormats(common.And)}
	placeholders := []string{"{formats}", phrases["formats"]}
	for name, advice := range common.Advice {
		placeholders = append(placeholders, "{"+name+"}", advice)
	}
	expander := strings.NewReplacer(placeholders...)

	common.addTo(phrases, expander)
	readJSON[catalog](locked.Messages, fileName).addTo(phrases, expander)
	for _, f := range detect.Formats {
		own := readJSON[catalog](f.Messages, fileName)
		own.addTo(phrases, expander)
		phrases["where."+f.Name] = own.Where
	}
	return phrases
}

func (c catalog) addTo(phrases map[string]string, expander *strings.Replacer) {
	sections := map[string]map[string]string{
		"": c.Messages, "type.": c.Types, "state.": c.States, "label.": c.Labels, "locked.": c.Kinds,
	}
	for prefix, section := range sections {
		for key, phrase := range section {
			phrases[prefix+key] = expander.Replace(phrase)
		}
	}
}

func listFormats(and string) string {
	var names []string
	for _, f := range detect.Formats {
		names = append(names, f.DisplayName)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " " + and + " " + names[last]
}
