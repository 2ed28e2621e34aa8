package dvault

import (
	"bytes"
	"context"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
)

func (o *opened) readVariables(ctx context.Context, contents *vault.Contents) error {
	page, err := o.cachedPage(ctx, 0)
	if err != nil {
		return err
	}
	contents.Entries = parseVariables(page, o.pages.Repairer.Budget())
	return nil
}

func variable(name, value string) vault.Entry {
	field := vault.Field{Name: "value", Label: "Value", Value: value, Secret: true}
	return vault.Entry{Type: "variable", Title: name, Fields: []vault.Field{field}}
}

// parseVariables reads DVault's own near-JSON: Latin-1, with raw control
// characters. A page that is anything else is shown whole.
func parseVariables(page []byte, b *budget.Budget) (entries []vault.Entry) {
	var decoded strings.Builder
	for _, b := range bytes.TrimRight(page, "\x00") {
		decoded.WriteRune(rune(b))
	}
	text := decoded.String()
	if text == "" {
		return nil
	}
	rest, ok := cutMark(text, "{")
	for separator := ""; ok && b.Take(budget.Entry) == nil; separator = "," {
		if strings.TrimSpace(rest) == "}" {
			return entries
		}
		var name, value string
		name, rest, ok = cutString(rest, separator)
		if ok {
			value, rest, ok = cutString(rest, ":")
		}
		entries = append(entries, variable(name, value))
	}
	whole := variable("", text)
	whole.Type = "other"
	return []vault.Entry{whole}
}

func cutMark(text, mark string) (string, bool) {
	return strings.CutPrefix(strings.TrimLeft(text, " \t\r\n"), mark)
}

// cutString reads a mark and the quoted string after it.
func cutString(text, mark string) (value, rest string, ok bool) {
	text, ok = cutMark(text, mark)
	if ok {
		text, ok = cutMark(text, `"`)
	}
	var out []byte
	for i := 0; ok && i < len(text); i++ {
		c := text[i]
		if c == '"' {
			return string(out), text[i+1:], true
		}
		if c == '\\' && i+1 < len(text) {
			if escape := strings.IndexByte(`\"n`, text[i+1]); escape >= 0 {
				c = "\\\"\n"[escape]
				i++
			}
		}
		out = append(out, c)
	}
	return "", "", false
}
