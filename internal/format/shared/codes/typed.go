package codes

import (
	"strings"
	"unicode"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// usualKeyLength is that of 80 bits, in letters. Few sites give less.
const usualKeyLength = 16

// ParseTyped reads what a person has typed or pasted: links, or one setup key. Each entry that can make codes has
// its Code. The notes say what was assumed, and what is wrong.
func ParseTyped(typed string) (entries []vault.Entry, notes []vault.Note) {
	typed = Bare(typed)
	switch {
	case typed == "":
		return nil, nil
	case len(typed) > limit.Typed:
		return nil, []vault.Note{fault.Note("typed-too-long", limit.Typed>>10)}
	case IsLink(typed):
		return parseTypedLinks(typed)
	case hasScheme(typed, "steam://"):
		return parseKey(typed[len("steam://"):], "steam", fault.Note("typed-steam-key"))
	case strings.Contains(typed, ":"):
		return nil, []vault.Note{fault.Note("typed-other-link")}
	}
	return parseKey(typed, "totp", fault.Note("typed-key"))
}

func parseKey(key, kind string, assumed vault.Note) (entries []vault.Entry, notes []vault.Note) {
	var letters []rune
	for _, r := range key {
		switch {
		case r >= 'a' && r <= 'z', r >= 'A' && r <= 'Z', r >= '2' && r <= '7':
			letters = append(letters, r)
		case !unicode.IsSpace(r) && r != '-' && r != '=':
			return nil, []vault.Note{fault.Note("typed-not-a-key", string(r))}
		}
	}
	if !hasEvenGroups(key) {
		return nil, []vault.Note{fault.Note("typed-not-one-key")}
	}
	if len(letters) < usualKeyLength {
		notes = append(notes, fault.Note("typed-key-short", len(letters), usualKeyLength))
	}
	code := otp.Parse(Scheme + kind + "/?secret=" + string(letters))
	if code == nil {
		return nil, notes
	}
	return []vault.Entry{{Code: code}}, append(notes, assumed)
}

// hasEvenGroups reports whether a key is in one piece, or in short groups of one size, as sites show it.
// Anything else is likely to be two keys, or a key with a word.
func hasEvenGroups(key string) bool {
	const longestGroup = 8
	groups := strings.FieldsFunc(key, func(r rune) bool { return unicode.IsSpace(r) || r == '-' || r == '=' })
	for i, group := range groups {
		isLast := i == len(groups)-1
		fits := len(group) == len(groups[0]) || isLast && len(group) < len(groups[0])
		if len(groups) > 1 && (!fits || len(group) > longestGroup) {
			return false
		}
	}
	return true
}

// parseTypedLinks words its own notes, because those of a list speak of a file and its lines.
func parseTypedLinks(links string) (entries []vault.Entry, notes []vault.Note) {
	list, others := ParseLinks(links, budget.Separate())
	isOdd := others != nil || list.Damage != nil
	for _, warning := range list.Warnings {
		switch warning.Code {
		case "links-lacking":
		case "link-may-be-steam":
			notes = append(notes, fault.Note("steam-or-digits", warning.Args[0]))
		default:
			isOdd = true
		}
	}
	if isOdd {
		notes = append(notes, fault.Note("typed-link-odd"))
	}
	for _, gap := range GapsIn(links) {
		notes = append(notes, fault.Note("typed-parts-lacking", gap.Size, gap.Lacking))
	}
	for i, e := range list.Entries {
		list.Entries[i].Code = otp.Parse(e.OTP)
	}
	return list.Entries, notes
}
