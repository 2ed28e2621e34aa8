package protonpass

import (
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text/jsontree"
)

// signInModes are those of an address to sign in at. The others mark a pattern, or a place never to fill in.
var signInModes = []uint64{0, 1, 3, 6}

// addAutofillURLs adds the list that newer versions keep. The older list, urls, repeats some of it.
func addAutofillURLs(b *format.Builder, content jsontree.Value) {
	isListed := map[string]bool{}
	for _, address := range content.Get("urls").Items {
		isListed[address.Text()] = true
	}
	for _, stored := range content.Get("autofillUrls").Items {
		address := stored.Get("url").Text()
		mode := stored.Get("mode")
		switch {
		case !slices.Contains(signInModes, mode.Uint()):
			b.Add(vault.Field{Name: "autofillUrls", Label: "Autofill rule"}, address)
		case !isListed[address]:
			b.Add(format.URLField, address)
		}
		if mode.Text() != "0" {
			b.Add(format.Minor("autofillMode"), mode.Text())
		}
		b.Fields = format.AppendOthers(b.Fields, stored, "url", "mode")
	}
}
