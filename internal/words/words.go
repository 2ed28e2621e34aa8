// Package words holds the core's messages. The commands speak English, and the
// page bundles both catalogs. A message says what happened, and after a line
// end, what to do next.
package words

import (
	_ "embed" // for the catalog
	"encoding/json"
	"strconv"
	"strings"
	"sync"

	"rescate/core/vault"
	"rescate/internal/text"
)

//go:embed en.json
var englishJSON []byte

var english = sync.OnceValue(func() (catalog map[string]string) {
	if err := json.Unmarshal(englishJSON, &catalog); err != nil {
		panic(err)
	}
	return catalog
})

// English returns a note in words. Its arguments may come from a vault, so they are escaped.
func English(note vault.Note) string {
	var pairs []string
	for i, arg := range note.Args {
		pairs = append(pairs, "{"+strconv.Itoa(i)+"}", text.Escape(arg))
	}
	return strings.NewReplacer(pairs...).Replace(english()[note.Code])
}
