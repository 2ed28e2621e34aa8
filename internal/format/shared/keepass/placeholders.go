package keepass

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

var (
	fieldsByPlaceholder = map[string]string{
		"TITLE": "Title", "USERNAME": "UserName", "PASSWORD": "Password", "URL": "URL", "NOTES": "Notes",
	}
	fieldsByLetter = map[byte]string{'T': "Title", 'U': "UserName", 'P': "Password", 'A': "URL", 'N': "Notes"}

	// Placeholders that start so run a command, ask the user, or depend on the time or the computer.
	activePrefixes = []string{
		"CMD:", "T-", "TOTP", "TIMEOTP", "HMACOTP", "DT_", "DB_", "ENV_", "PICK", "NEWPASSWORD", "CLIPBOARD",
	}
)

// placeholder returns what the text between two braces stands for in an entry, if it is to be filled in.
func (r *resolver) placeholder(entry int, inside string) (part resolution, filled bool) {
	e := &r.entries[entry]
	name, argument, hasArgument := strings.Cut(inside, ":")
	name = strings.ToUpper(name)
	switch {
	case hasArgument && name == "REF":
		return r.reference(argument)
	case hasArgument && name == "S":
		field, found := storedField(e, argument)
		if !found {
			return resolution{dangles: true}, false
		}
		return r.field(entry, field.Name), true
	case hasArgument && name == "URL":
		return partOfURL(r.field(entry, "URL"), strings.ToUpper(argument))
	case hasArgument:
	case fieldsByPlaceholder[name] != "":
		return r.field(entry, fieldsByPlaceholder[name]), true
	case name == "UUID":
		return resolution{text: e.ID}, true
	case name == "GROUP" && len(e.Folder) > 0:
		return resolution{text: e.Folder[len(e.Folder)-1]}, true
	case name == "GROUP_PATH" && len(e.Folder) > 0:
		return resolution{text: strings.Join(e.Folder, ".")}, true
	}
	return resolution{notRun: isActive(inside)}, false
}

func isActive(inside string) bool {
	upper := strings.ToUpper(inside)
	return slices.ContainsFunc(activePrefixes, func(prefix string) bool { return strings.HasPrefix(upper, prefix) })
}

// reference reads W@S:TEXT, which wants field W of the entry that has TEXT in field S.
func (r *resolver) reference(argument string) (part resolution, filled bool) {
	letters, wantedText, _ := strings.Cut(argument, ":")
	letters = strings.ToUpper(letters)
	if len(letters) != 3 || letters[1] != '@' {
		return resolution{dangles: true}, false
	}
	wanted := letters[0]
	target, found := r.search.find(letters[2], wantedText)
	switch {
	case found && wanted == 'I':
		return resolution{text: r.entries[target].ID}, true
	case found && fieldsByLetter[wanted] != "":
		return r.field(target, fieldsByLetter[wanted]), true
	}
	return resolution{dangles: true}, false
}

// partOfURL gives each part as KeePass does. KeePassXC has longer names for two, and the fragment besides.
func partOfURL(whole resolution, name string) (part resolution, filled bool) {
	address, err := url.Parse(whole.text)
	if err != nil {
		address = &url.URL{}
	}
	scheme, afterScheme, hasScheme := strings.Cut(whole.text, ":")
	if !hasScheme {
		scheme, afterScheme = "", whole.text
	}
	part = whole
	switch name {
	case "RMVSCM", "WITHOUTSCHEME":
		part.text = strings.TrimPrefix(afterScheme, "//")
	case "SCM", "SCHEME":
		part.text = scheme
	case "HOST":
		part.text = strings.ToLower(address.Hostname())
	case "PORT":
		usual := map[string]string{"http": "80", "https": "443", "ftp": "21"}
		part.text = cmp.Or(address.Port(), usual[address.Scheme])
	case "PATH":
		part.text = cmp.Or(address.EscapedPath(), "/")
	case "QUERY":
		part.text = strings.TrimSuffix("?"+address.RawQuery, "?")
	case "FRAGMENT":
		part.text = address.Fragment
	case "USERNAME":
		part.text = address.User.Username()
	case "USERINFO":
		part.text = address.User.String()
	case "PASSWORD":
		part.text, _ = address.User.Password()
	default:
		return resolution{}, false
	}
	return part, true
}
