package jsontree

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
)

func TestNothingIsLost(t *testing.T) {
	v, err := Parse([]byte(`{"b":1.50,"a":"\ud83d\udd11\ud800\/\n","b":12345678901234567890123}`), budget.Separate())
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, member := range v.Items {
		got = append(got, member.Key, member.Text())
	}
	if strings.Join(got, " ") != "b 1.50 a 🔑\xed\xa0\x80/\n b 12345678901234567890123" {
		t.Errorf("got %q", got)
	}
	if _, err := Parse(bytes.Repeat([]byte("["), 1e6), budget.Separate()); vault.KindOf(err) != vault.TooLarge {
		t.Errorf("deep nesting: %v", err)
	}
}

func TestSalvageNamesAnArrayOnlyWhereItCanBeTraced(t *testing.T) {
	got := ""
	Salvage(
		[]byte(`{"a": [ {"n":1}, {"n":2},{"n":`+"\x00\xff"+`},{"n":4}],"b":[{"n":5,"inner":{"n":6}},{"n`),
		budget.Separate(),
		func(object Value) bool {
			got += fmt.Sprint(object.Key, object.Get("n").Text(), " ")
			return true
		},
	)
	if got != "a1 a2 4 b5 " {
		t.Errorf("got %q", got)
	}
}

// FuzzParse holds the parser against encoding/json.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-0.5e+3,true,null,"\u00e9\""]}`, `"\ud83d\udd11"`, `[1,]`,
		`{"a":1,}`, `01`, `1 2`, "1\x00", `"\u+123"`, `[,1]`, `-`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		Salvage(text, budget.Separate(), func(Value) bool { return len(text)%2 == 0 })
		v, err := Parse(text, budget.Separate())
		text = bytes.TrimPrefix(text, []byte("\ufeff"))
		if valid := json.Valid(text) && utf8.Valid(text); vault.KindOf(err) != vault.TooLarge && valid != (err == nil) {
			t.Fatalf("valid: %t, but got %v", valid, err)
		}
		var want string
		if v.Kind == String && json.Unmarshal(text, &want) == nil && utf8.Valid(v.Bytes()) && v.Text() != want {
			t.Fatalf("got %q, want %q", v.Text(), want)
		}
	})
}

func TestCloseKeepsEachByteInItsPlace(t *testing.T) {
	for damaged, want := range map[string]string{
		`{"a":[{"b":"cd`:           `{"a":[{"b":"cd"}]}`,
		"{\"a\":\"b\x00\x00/c\\":   `{"a":"b~~/c~"}`,
		"{\"a\":\"b\\/\"\x00\x00}": `{"a":"b\/"  }`,
	} {
		if got := Close([]byte(damaged)); string(got) != want {
			t.Errorf("%q gives %s", damaged, got)
		}
	}
}

func FuzzClose(f *testing.F) {
	f.Add([]byte(`{"a":["b\/c",1]} and more`))
	f.Fuzz(func(t *testing.T, data []byte) {
		closed := Close(data)
		value, end, _ := ParseStart(closed, budget.Separate())
		if len(closed) < len(data) || end > len(closed) {
			t.Fatalf("%q gives %q, which ends at %d", data, closed, end)
		}
		for _, item := range value.Items {
			isPlain := item.Kind == String && len(item.Raw) > 0 && !bytes.Contains(item.Raw, []byte(`\`))
			if isPlain && !bytes.HasPrefix(closed[item.OffsetIn(closed, 0):], item.Raw) {
				t.Errorf("%q is not at its offset in %q", item.Raw, closed)
			}
		}
	})
}
