package page

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

const twoEntries = `{"entries":[
	{"title":"Zoo","fields":[{"key":"password","value":"hunter2","type":"SECRET_TEXT"}]},
	{"title":"Árbol","fields":[{"key":"user","value":"marta","type":"TEXT"}]}]}`

// recorder keeps files as the page does: only those that end well.
type recorder struct {
	bytes.Buffer
	kept []string
}

func (r *recorder) Begin(string) error {
	r.Reset()
	return nil
}

func (r *recorder) End(keep bool) (string, error) {
	if keep {
		r.kept = append(r.kept, r.String())
	}
	return "", nil
}

type object = map[string]any

type client struct {
	t *testing.T
	Session
	output recorder
}

func (c *client) call(op string, params object, files ...vault.Source) string {
	encoded, err := json.Marshal(params)
	vaulttest.Must(c.t, err)
	transfer := Transfer{Files: files, Output: &c.output}
	return Reply(c.Handle(c.t.Context(), Request{Op: op, Params: encoded, Transfer: transfer}))
}

func (c *client) want(reply string, parts ...string) {
	c.t.Helper()
	for _, part := range parts {
		if !strings.Contains(reply, part) {
			c.t.Errorf("no %s in %s", part, reply)
		}
	}
}

func unlocked(t *testing.T, files vaulttest.Files, passphrase string) *client {
	c := &client{t: t}
	c.want(c.call("detect", nil, files.Sources()...), `"problem":null`)
	c.want(c.call("unlock", object{"passphrase": passphrase}), `"result"`)
	return c
}

func withTwoEntries(t *testing.T) *client {
	return unlocked(t, vaulttest.Files{"v": vaulttest.Selvum(t, []byte(twoEntries))}, vaulttest.Words)
}

func TestASecretLeavesOnlyWhenItIsAskedFor(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	c.call("search", object{"view": "entries"})
	firstTen := object{"view": "entries", "count": 10}
	for op, params := range map[string]object{
		"search": {"view": "entries"}, "rows": firstTen, "folders": firstTen, "entry": nil, "drill": nil,
	} {
		reply := c.call(op, params)
		c.want(reply, `"result"`)
		if strings.Contains(reply, "hunter2") {
			t.Errorf("%s gives the secret: %s", op, reply)
		}
	}
	c.want(c.call("value", nil), "hunter2")
	c.want(c.call("print", nil), "hunter2")
}

func TestNothingIsAnsweredOfAVaultThatIsNoLongerChosen(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	c.want(c.call("detect", nil, vaulttest.Files{"other": []byte("text")}.Sources()...), `"code":"is-text"`)
	for op := range onceOpen {
		c.want(c.call(op, nil), `"code":"internal-error"`)
	}
}

func TestRowsAreSortedAndFoundWithoutAccentsButNotByPassword(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	for typed, count := range map[string]string{"": "2", "arbol MAR": "1", "hunter": "0"} {
		c.want(c.call("search", object{"view": "entries", "text": typed}), `"count":`+count)
	}
	c.call("search", object{"view": "entries"})
	c.want(c.call("rows", object{"view": "entries", "count": 1}), `"title":"Árbol"`, `"subtitle":"marta"`)
}

func TestABadIndexIsAFailureAndNoPanic(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	c.want(c.call("value", object{"entry": 99}), `"code":"internal-error"`)
}

func TestAFileThatChangesAfterItWasChosenIsNotCalledDamaged(t *testing.T) {
	t.Parallel()
	data := vaulttest.Selvum(t, []byte(twoEntries))
	c := &client{t: t}
	c.call("detect", nil, vaulttest.Files{"v": data}.Sources()...)
	data[50] ^= 1
	c.want(c.call("unlock", object{"passphrase": vaulttest.Words}), `"code":"choose-again"`)
}

func TestADamagedFileIsNotKept(t *testing.T) {
	t.Parallel()
	sample := vaulttest.Load(t, "age/passphrase-armored")
	name := sample.Vault.Names()[0]
	damaged := bytes.Clone(sample.Vault[name])
	at := bytes.LastIndex(damaged, []byte("\n-----END")) - 6
	damaged[at], damaged[at-1] = 'A', 'A'
	for want, data := range [][]byte{damaged, sample.Vault[name]} {
		c := unlocked(t, vaulttest.Files{name: data}, sample.Passphrase)
		if reply := c.call("file", nil); len(c.output.kept) != want {
			t.Errorf("%d files are kept, after %s", len(c.output.kept), reply)
		}
	}
}

func TestHintsMarkUnknownWordsButNotTheOneBeingTyped(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	c.want(c.call("hint", object{"text": "clip xyzzy pum"}), `"unknown":[2]`, `"completions":["pumpkin"`)
	c.want(c.call("hint", object{"text": vaulttest.Words}), `"checksum":true`, `"completions":[]`)
}

func withHistory(t *testing.T) *client {
	sample := vaulttest.Load(t, "kdbx/v41-aeskdf-recycle-bin")
	return unlocked(t, sample.Vault, sample.Passphrase)
}

// find returns the index of the one entry in a view that matches a search.
func (c *client) find(view, typed string) int {
	c.t.Helper()
	c.want(c.call("search", object{"view": view, "text": typed}), `"count":1,`)
	var reply struct{ Result []struct{ Index int } }
	rows := c.call("rows", object{"view": view, "count": 1})
	vaulttest.Must(c.t, json.Unmarshal([]byte(rows), &reply))
	return reply.Result[0].Index
}

func TestEarlierVersionsAreUnderTheirEntryWithTheNewestFirst(t *testing.T) {
	t.Parallel()
	c := withHistory(t)
	forum := c.find("entries", "bobbin-762")
	described := c.call("entry", object{"entry": forum})
	for version, password := range []string{"TS7zi38dB2HRtx5_", "-1_YER_hRRIYTcY9", "0E79Q10ky5IalpDI"} {
		c.want(c.call("value", object{"entry": forum, "version": version, "field": 1}), password)
		c.want(c.call("print", nil), password)
		if strings.Contains(described, password) {
			t.Errorf("version %d gives its password unasked: %s", version, described)
		}
	}
}

func TestADeletedEntryIsListedApartAndASearchPointsToIt(t *testing.T) {
	t.Parallel()
	c := withHistory(t)
	c.want(c.call("search", object{"view": "entries", "text": "willow-323"}), `"count":0,`, `"deleted":1`)
	c.want(c.call("entry", object{"entry": c.find("deleted", "willow-323")}), `"state":"deleted"`)
}

func TestRowsHaveSecretsOnRequest(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	c.call("search", object{"view": "entries"})
	c.want(c.call("rows", object{"view": "entries", "count": 2, "secrets": true}), `"secret":"hunter2"`)
}

func TestAParameterThatARequestDoesNotHaveIsRefused(t *testing.T) {
	t.Parallel()
	c := withTwoEntries(t)
	c.want(c.call("entry", object{"index": 1}), `"code":"internal-error"`)
}

// nilLists names the lists in a reply that would reach the page as null, where its type promises an array.
func nilLists(v reflect.Value, path string) (paths []string) {
	switch v.Kind() {
	case reflect.Pointer:
		return nilLists(v.Elem(), path)
	case reflect.Slice:
		if v.IsNil() {
			return []string{path}
		}
		for i := range v.Len() {
			paths = append(paths, nilLists(v.Index(i), path)...)
		}
	case reflect.Struct:
		for member, value := range v.Fields() {
			if !strings.Contains(member.Tag.Get("json"), "omitempty") || !value.IsZero() {
				paths = append(paths, nilLists(value, path+"."+member.Name)...)
			}
		}
	}
	return paths
}

func TestNoListInAReplyIsNull(t *testing.T) {
	t.Parallel()
	files := vaulttest.Files{"v": vaulttest.Selvum(t, []byte(`{"entries":[{}]}`))}
	c := &client{t: t}
	for _, request := range [][2]string{
		{"detect", `{}`}, {"hint", `{}`}, {"originals", `{}`}, {"unlock", `{"passphrase":"` + vaulttest.Words + `"}`},
		{"rows", `{"view":"entries"}`}, {"fileRows", `{}`}, {"folders", `{"view":"entries"}`}, {"entry", `{}`},
		{"print", `{}`}, {"planMove", `{}`}, {"drill", `{}`}, {"planRepaired", `{}`}, {"files", `{}`},
	} {
		transfer := Transfer{Output: &c.output}
		if request[0] == "detect" {
			transfer.Files = files.Sources()
		}
		reply, err := c.Handle(t.Context(), Request{request[0], []byte(request[1]), transfer})
		if paths := nilLists(reflect.ValueOf(reply), request[0]); err != nil || paths != nil {
			t.Errorf("%s: %v, %v", request[0], paths, err)
		}
	}
}
