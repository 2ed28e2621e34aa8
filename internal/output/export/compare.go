package export

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/apps/aegis"
	"rescate/internal/format/shared/codes"
	"rescate/internal/format/shared/keepass"
)

// A fact is one value of the entry with some title. An export may rename a field, but must keep its value.
type fact struct{ title, value string }

// stock counts facts, so that each is found only as often as it is there.
type stock map[fact]int

func (s stock) take(wanted fact) bool {
	s[wanted]--
	return s[wanted] >= 0
}

// isThere stands for an entry itself, which may have no values.
const isThere = ""

// eachVersion visits every entry and every earlier version once.
func eachVersion(entries []vault.Entry, visit func(vault.Entry)) {
	for _, e := range entries {
		if e.IsVersion {
			continue
		}
		visit(e)
		for _, old := range e.Versions {
			visit(old)
		}
	}
}

func storedFacts(e vault.Entry) []fact {
	facts := []fact{{e.Title, isThere}}
	for _, field := range e.Fields {
		if !field.Mirrored && field.Value != "" {
			facts = append(facts, fact{e.Title, field.Value})
		}
	}
	return facts
}

// shownFacts has references filled in, as an export from another format has them.
func shownFacts(e vault.Entry) []fact {
	if e.Type == "empty-folder" && len(e.Fields) == 0 {
		return nil
	}
	title := cmp.Or(e.Name(), e.Type)
	facts := []fact{{title, isThere}}
	for _, field := range e.Fields {
		if !field.Mirrored && field.Text() != "" {
			facts = append(facts, fact{title, field.Text()})
		}
	}
	return facts
}

func entriesLacking(source, back *vault.Contents) []string {
	factsOf := shownFacts
	entries := format.WithFolderDetails(source)
	if _, isKeePass := source.Original.(*keepass.Document); isKeePass {
		factsOf = storedFacts
		entries = source.Entries
	}
	return factsLacking(entries, back, func(e vault.Entry) (spelled []fact) {
		for _, each := range factsOf(e) {
			spelled = append(spelled, fact{keepass.AsStored(each.title), keepass.AsStored(each.value)})
		}
		return spelled
	})
}

func factsLacking(source []vault.Entry, back *vault.Contents, factsOf func(vault.Entry) []fact) (names []string) {
	found := stock{}
	eachVersion(back.Entries, func(e vault.Entry) {
		for _, each := range storedFacts(e) {
			found[each]++
		}
	})
	eachVersion(source, func(e vault.Entry) {
		if len(slices.DeleteFunc(factsOf(e), found.take)) > 0 {
			names = append(names, cmp.Or(e.Name(), e.Type))
		}
	})
	return names
}

// exactValues returns the values that an export spells out, and so must attach as files.
// A copy of a KeePass database has texts outside its entries too, and no file is attached for those.
func exactValues(source *vault.Contents) (files []vault.File) {
	if _, isKeePass := source.Original.(*keepass.Document); isKeePass {
		return nil
	}
	eachVersion(format.WithFolderDetails(source), func(e vault.Entry) {
		for _, each := range shownFacts(e) {
			if !utf8.ValidString(each.value) {
				files = append(files, vault.File{Path: each.title, Data: format.Held([]byte(each.value))})
			}
		}
	})
	return files
}

// codesLacking compares what makes the codes. Aegis's own content must come back whole.
func codesLacking(source, back *vault.Contents) (names []string) {
	if aegis.IsOwn(source) {
		return factsLacking(source.Entries, back, storedFacts)
	}
	factOf := func(code vault.Code) fact {
		code.Issuer, code.Account = "", ""
		return fact{value: otp.URI(code)}
	}
	found := stock{}
	for _, e := range back.Entries {
		if e.Code != nil {
			found[factOf(*e.Code)]++
		}
	}
	movable, _ := codes.Movable(source.Entries) // the writer has named the others
	for _, e := range movable {
		if aegis.Makes(*e.Code) && !found.take(factOf(*e.Code)) {
			names = append(names, codes.Label(e))
		}
	}
	return names
}
