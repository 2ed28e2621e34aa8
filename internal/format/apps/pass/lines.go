package pass

import (
	"regexp"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
)

// namedValue needs a space after the colon, so that an address or a time is not split.
var namedValue = regexp.MustCompile(`^([^:\s][^:]{0,39}):[ \t](.*\S.*)$`)

// usualNames are those that pass's extensions and apps look for.
var usualNames = map[string]vault.Field{
	"login":    format.UsernameField,
	"user":     format.UsernameField,
	"username": format.UsernameField,
	"usuario":  format.UsernameField,
	"url":      format.URLField,
	"site":     format.URLField,
	"website":  format.URLField,
	"email":    {Role: vault.Email},
}

var codeField = vault.Field{Name: "otp", Label: "One-time code"}

// addLines reads an entry as pass and its extensions do. The first line is the password, unless it is a code's link.
// All lines that are neither a link nor "name: value" are the notes.
func addLines(e *format.Builder, content string, b *budget.Budget) {
	var notes strings.Builder
	isFirst := true
	for stored := range strings.Lines(content) {
		if b.Spend(budget.Value) != nil {
			return
		}
		line := strings.TrimSuffix(strings.TrimSuffix(stored, "\n"), "\r")
		named := namedValue.FindStringSubmatch(line)
		switch {
		case isLink(line):
			e.AddCode(codeField, line)
		case isFirst:
			e.Add(format.PasswordField, line)
		case named != nil && isLink(named[2]):
			e.AddCode(vault.Field{Name: named[1]}, named[2])
		case named != nil:
			e.Add(fieldNamed(named[1]), named[2])
		default:
			notes.WriteString(stored)
		}
		isFirst = false
	}
	e.Add(format.NotesField, strings.TrimRight(notes.String(), "\r\n"))
}

func isLink(line string) bool { return strings.HasPrefix(line, "otpauth://") }

// fieldNamed keeps the owner's name for a field, and masks one whose meaning is not known.
func fieldNamed(name string) vault.Field {
	usual, isUsual := usualNames[strings.ToLower(name)]
	return vault.Field{Name: name, Role: usual.Role, Secret: !isUsual}
}
