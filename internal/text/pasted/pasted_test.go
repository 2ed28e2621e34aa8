package pasted

import (
	"bytes"
	"encoding/base64"
	"strings"
	"testing"
)

func anything([]byte) bool { return true }

func TestWhatIsFound(t *testing.T) {
	secret := strings.Repeat("0123456789", 7)
	letters := base64.StdEncoding.EncodeToString([]byte(secret))
	armor := "-----BEGIN A B-----\n" + letters[:64] + "\n" + letters[64:] + "\n-----END A B-----"
	for text, want := range map[string]string{
		"see {this}:\n> {\n>  \"a\": \"b\n> c\"\n> }\nbye {":         `{"a":"bc"}`,
		"`{\"a\":\u00a0tr\u200bue}`":                                 `{"a":true}`,
		"Hi\n" + strings.ReplaceAll(armor, "\n", " ") + " bye":       secret,
		"Hi there\n" + letters[:76] + "\n" + letters[76:] + "\nBest": secret,
		strings.Replace(armor, "MDEy", "MDE", 1):                     "",
		"only some words, and no vault":                              "",
	} {
		if got := bytes.Join(Find([]byte(text), anything), []byte("|")); string(got) != want {
			t.Errorf("%q gives %q", text, got)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add([]byte("> {\"a\":\n> 1} -----BEGIN X-----\nYWJj\n-----END X-----"))
	f.Add([]byte(strings.Repeat("YWJj", 12) + "\nYQ=="))
	f.Fuzz(func(t *testing.T, data []byte) {
		size := 0
		for _, content := range Find(data, anything) {
			size += len(content)
		}
		if size > len(data) {
			t.Errorf("%d bytes were found in %d", size, len(data))
		}
	})
}
