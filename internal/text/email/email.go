// Package email takes the bodies and attachments out of a saved email. The standard
// library's readers would bring the network package into the page, and stop at any damage.
package email

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"rescate/internal/text"
)

// A Part is a body or an attachment, decoded.
type Part struct {
	Name    string // empty for a body
	Content []byte
}

// IsStart reports whether a file begins with one of the headers that an email can have first.
func IsStart(head []byte) bool {
	start := strings.ToLower(string(head))
	return slices.ContainsFunc(firstHeaders, func(name string) bool { return strings.HasPrefix(start, name) })
}

var firstHeaders = []string{
	"from:", "to:", "subject:", "date:", "received:", "return-path:", "delivered-to:", "message-id:",
	"mime-version:", "content-type:", "reply-to:", "dkim-signature:", "authentication-results:", "arc-", "x-", "from ",
}

// Parts returns the parts that are not empty, at any depth.
func Parts(message []byte) []Part {
	const deepest = 8
	return parts(bytes.ReplaceAll(message, []byte("\r\n"), []byte("\n")), deepest)
}

func parts(entity []byte, depthLeft int) (found []Part) {
	const most = 256
	rawHeader, body, _ := bytes.Cut(entity, []byte("\n\n"))
	header := strings.NewReplacer("\n ", " ", "\n\t", " ").Replace(string(rawHeader))
	contentType := field(header, "content-type")
	boundary := parameter(contentType, "boundary")
	switch {
	case depthLeft == 0:
		return nil
	case strings.HasPrefix(strings.ToLower(contentType), "message/"):
		return parts(body, depthLeft-1)
	case boundary != "":
		for _, inner := range bytes.SplitN(append([]byte("\n"), body...), []byte("\n--"+boundary), most)[1:] {
			if len(found) < most && !bytes.HasPrefix(inner, []byte("--")) {
				found = append(found, parts(inner, depthLeft-1)...)
			}
		}
		return found
	}

	switch strings.ToLower(field(header, "content-transfer-encoding")) {
	case "base64":
		body = text.Base64(string(body))
	case "quoted-printable":
		body = unquote(body)
	}
	if len(body) == 0 {
		return nil
	}
	name := cmp.Or(parameter(field(header, "content-disposition"), "filename"), parameter(contentType, "name"))
	return []Part{{name, body}}
}

func field(header, name string) string {
	for line := range strings.Lines(header) {
		if key, value, _ := strings.Cut(line, ":"); strings.EqualFold(key, name) {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func parameter(field, name string) string {
	for setting := range strings.SplitSeq(field, ";") {
		if key, value, _ := strings.Cut(setting, "="); strings.EqualFold(strings.TrimSpace(key), name) {
			return strings.Trim(value, `" `)
		}
	}
	return ""
}

// unquote undoes quoted-printable, and keeps any = that starts no escape.
func unquote(quoted []byte) (plain []byte) {
	for {
		before, escape, found := bytes.Cut(quoted, []byte("="))
		plain = append(plain, before...)
		if !found {
			return plain
		}
		decoded, err := hex.DecodeString(string(escape[:min(len(escape), 2)]))
		switch {
		case bytes.HasPrefix(escape, []byte("\n")):
			quoted = escape[1:]
		case err == nil && len(decoded) == 1:
			plain = append(plain, decoded[0])
			quoted = escape[2:]
		default:
			plain = append(plain, '=')
			quoted = escape
		}
	}
}
