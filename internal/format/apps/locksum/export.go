package locksum

import (
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

func parseExport(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	pairs, err := jsontree.Parse(plain, b)
	if err != nil {
		return nil, err
	}
	if pairs.Kind != jsontree.Array {
		pairs.Items = []jsontree.Value{pairs}
	}
	contents := &vault.Contents{}
	for _, pair := range pairs.Items {
		if isPair(pair) {
			contents.Entries = append(contents.Entries, entry(pair.Items[0].Text(), pair.Items[1].Text()))
		} else {
			contents.Entries = format.AppendUnknownEntry(contents.Entries, pair)
		}
	}
	return contents, nil
}

func isPair(v jsontree.Value) bool {
	if v.Kind != jsontree.Array || len(v.Items) != 2 {
		return false
	}
	return v.Items[0].Kind == jsontree.String && v.Items[1].Kind == jsontree.String
}

func salvageExport(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.SalvageArrays(damaged, b, func(pair jsontree.Value) bool {
		if !isPair(pair) || !hashes(pair.Items[0].Bytes(), pair.Items[1].Bytes()) {
			return false
		}
		contents.Entries = append(contents.Entries, entry(pair.Items[0].Text(), pair.Items[1].Text()))
		return true
	})
	return contents
}
