// Package message holds the core's messages and the commands' own text, in English
// and Spanish. The page bundles the same files. A message says what happened, and
// after a line end, what to do next.
package message

import (
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"rescate/core/vault"
	"rescate/internal/text"
)

//go:embed en.json es.json command.es.json labels.es.json types.es.json
var files embed.FS

func catalog(name string) func() map[string]string {
	return sync.OnceValue(func() (entries map[string]string) {
		data, err := files.ReadFile(name)
		if err == nil {
			err = json.Unmarshal(data, &entries)
		}
		if err != nil {
			panic(err)
		}
		return entries
	})
}

var (
	english, spanish = catalog("en.json"), catalog("es.json") // by message code
	spanishTerminal  = catalog("command.es.json")             // by the English text
	spanishLabels    = catalog("labels.es.json")              // by the English label
	spanishTypes     = catalog("types.es.json")
)

// A Language words things. Its zero value is English.
type Language int

// The languages.
const (
	English Language = iota
	Spanish
)

// Note returns a message in words.
func (l Language) Note(note vault.Note) string {
	return fill(l.translate(spanish, note.Code, english()[note.Code]), note.Args)
}

// Text returns some text of the commands' own, which is given in English, with {0} for its first argument.
func (l Language) Text(inEnglish string, args ...any) string {
	printed := make([]string, len(args))
	for i, arg := range args {
		printed[i] = fmt.Sprint(arg)
	}
	return fill(l.translate(spanishTerminal, inEnglish, inEnglish), printed)
}

// Label names one of a format's own fields.
func (l Language) Label(inEnglish string) string {
	return l.translate(spanishLabels, inEnglish, inEnglish)
}

// Type names an entry's type.
func (l Language) Type(name string) string { return l.translate(spanishTypes, "type."+name, name) }

// State names an entry's state.
func (l Language) State(state vault.State) string {
	return l.translate(spanishTypes, "state."+string(state), string(state))
}

func (l Language) translate(inSpanish func() map[string]string, key, inEnglish string) string {
	if l == Spanish {
		return cmp.Or(inSpanish()[key], inEnglish)
	}
	return inEnglish
}

// fill escapes the arguments, which may come from a vault.
func fill(template string, args []string) string {
	var pairs []string
	for i, arg := range args {
		pairs = append(pairs, "{"+strconv.Itoa(i)+"}", text.Escape(arg))
	}
	return strings.NewReplacer(pairs...).Replace(template)
}
