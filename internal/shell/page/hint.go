package page

import (
	"context"
	"slices"
	"unicode"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/credential/bip39"
)

func (s *Session) hint(_ context.Context, c call) (any, error) {
	v := s.found.Vaults[c.Vault]
	hints := object{"notes": notes(v.Hint(c.Text))}
	if v.Info.Credential == vault.Words {
		hints["words"] = wordHints(c.Text)
	}
	return hints, nil
}

func wordHints(typed string) object {
	words := append([]string{}, bip39.Split(typed)...) // never null in JSON
	list := bip39.ListFor(words)
	indexes := list.Indexes(words)
	completions := completeLastWord(typed, words, list)
	unknown := []int{}
	for i, index := range indexes {
		isUnfinished := i == len(words)-1 && len(completions) > 0
		if index < 0 && !isUnfinished {
			unknown = append(unknown, i+1)
		}
	}
	return object{
		"typed":       words,
		"unknown":     unknown,
		"checksum":    bip39.ChecksumHolds(indexes),
		"completions": completions,
	}
}

// completeLastWord offers nothing after a space, or for a word that is whole.
func completeLastWord(typed string, words []string, list *bip39.List) []string {
	const most = 5
	completions := []string{}
	lastCharacter, _ := utf8.DecodeLastRuneInString(typed)
	if len(words) == 0 || !unicode.In(lastCharacter, unicode.L, unicode.M) {
		return completions
	}
	lastWord := words[len(words)-1]
	found := bip39.Complete(lastWord, list, most)
	if slices.Equal(found, []string{lastWord}) {
		return completions
	}
	return append(completions, found...)
}
