package detect

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/jsontree"
)

// eachOrder visits a document with every pair of members at the start of its first object.
func eachOrder(document jsontree.Value, visit func(text []byte)) {
	object := &document
	if document.Kind == jsontree.Array {
		object = &document.Items[0]
	}
	members := object.Items
	for first := range members {
		rest := slices.Delete(slices.Clone(members), first, first+1)
		for second := range rest {
			object.Items = slices.Concat(members[first:first+1], rest[second:], rest[:second])
			visit(document.Append(nil))
		}
	}
}

// withLongLists makes each list fill a file's head, as it does in a real backup.
func withLongLists(value jsontree.Value) jsontree.Value {
	for i, item := range value.Items {
		value.Items[i] = withLongLists(item)
	}
	isList := value.Kind == jsontree.Array && value.Key != ""
	for isList && len(value.Items) > 0 && len(value.Append(nil)) < input.HeadSize {
		value.Items = append(value.Items, value.Items[0])
	}
	return value
}

func TestAnAuthenticatorsMembersMayComeInAnyOrder(t *testing.T) {
	t.Parallel()
	for _, id := range []string{
		"2fas/not-encrypted", "2fas/with-a-group", "aegis/not-encrypted", "aegis/several-slots",
		"andotp/not-encrypted", "ente/low-cost", "freeotp/plus", "protonauth/encrypted", "protonauth/not-encrypted",
		"stratum/not-encrypted",
	} {
		c := vaulttest.Load(t, id)
		document, err := jsontree.Parse(c.Vault[c.Vault.Names()[0]], budget.Separate())
		vaulttest.Must(t, err)
		eachOrder(withLongLists(document), func(text []byte) {
			var indented bytes.Buffer
			vaulttest.Must(t, json.Indent(&indented, text, "", "    "))
			found, err := Find(t.Context(), Formats, vaulttest.Files{"v": indented.Bytes()}.Sources(), limit.ProbeWork)
			if err != nil || found.Vaults[0].Info.Format != c.Format || found.Vaults[0].Problem() != nil {
				t.Errorf("%s is not found (%v) when it starts %.80s", id, err, text)
			}
		})
	}
}
