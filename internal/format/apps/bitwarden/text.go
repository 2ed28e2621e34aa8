package bitwarden

import (
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/text/jsontree"
)

// isText reports whether all that an item takes from an entry is UTF-8.
func isText(e vault.Entry) bool {
	texts := append([]string{e.Name()}, e.Folder...)
	for _, field := range e.Fields {
		texts = append(texts, field.Name, field.Text())
	}
	hasOtherBytes := slices.ContainsFunc(texts, func(s string) bool { return !utf8.ValidString(s) })
	return !hasOtherBytes && !slices.ContainsFunc(e.Versions, func(old vault.Entry) bool { return !isText(old) })
}

// makeText replaces stray bytes and lone surrogates, because a strict parser refuses a whole file for one.
func makeText(v *jsontree.Value) {
	if v.Kind == jsontree.String && !utf8.Valid(v.Bytes()) {
		*v = jsontree.NewString(v.Key, strings.ToValidUTF8(v.Text(), "\ufffd"))
	}
	for i := range v.Items {
		makeText(&v.Items[i])
	}
}
