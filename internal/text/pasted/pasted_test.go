package pasted

import (
	"bytes"
	"encoding/base64"
	"reflect"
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
		"a list: [ {\"a\": 1}, {\"a\": 2} ]":                         `[{"a":1},{"a":2}]`,
		"[{\"a\": 1} is the one]":                                    `{"a":1}`,
		"only some words, and no vault":                              "",
	} {
		var contents [][]byte
		for _, finding := range Find([]byte(text), anything) {
			contents = append(contents, finding.Content)
		}
		if got := bytes.Join(contents, []byte("|")); string(got) != want {
			t.Errorf("%q gives %q", text, got)
		}
	}
}

func TestJSONIsAlsoGivenWithItsSpaces(t *testing.T) {
	for text, want := range map[string]Finding{
		"Hi\n{\"a\": \"b c `d` >e\u200b\"}": {Content: []byte("{\"a\": \"b c `d` >e\u200b\"}")},
		"> {\r\n>   \"a\": \" b c\"\r\n> }": {Content: []byte("{\n\"a\": \" b c\"\n}")},
		"> {\"a\": \"b c\n> d e\"}":         {Content: []byte(`{"a": "b cd e"}`), HasLostText: true},
	} {
		found := Find([]byte(text), anything)
		if len(found) != 1 || !found[0].HasLostText || !reflect.DeepEqual(found[0].WithSpaces, &want) {
			t.Errorf("%q gives %+v", text, found)
		}
	}
}

func TestTwoDocumentsThatDifferOnlyInSpacesAreNotTakenForEachOther(t *testing.T) {
	for _, finding := range Find([]byte(`{"a":"b c"} {"a":"bc"}`), anything) {
		if !finding.HasLostText || finding.WithSpaces != nil {
			t.Errorf("got %+v", finding)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add([]byte("> {\"a\":\n> 1} -----BEGIN X-----\nYWJj\n-----END X-----"))
	f.Add([]byte(strings.Repeat("YWJj", 12) + "\nYQ=="))
	f.Fuzz(func(t *testing.T, data []byte) {
		size := 0
		for _, finding := range Find(data, anything) {
			size += len(finding.Content)
		}
		if size > len(data) {
			t.Errorf("%d bytes were found in %d", size, len(data))
		}
	})
}
