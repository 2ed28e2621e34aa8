package bitwarden

import (
	"fmt"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

const sample = `{"collections":[{"id":"c","name":"Team"}],"items":[` +
	`{"id":"1","type":5,"name":"Key","collectionIds":["c"],"sshKey":{"privateKey":"p","publicKey":"q"}},` +
	`{"id":"2","type":9,"name":"New","deletedDate":"d","ticket":{"seat":{"row":4}},` +
	`"fields":[{"name":"n","value":"v","type":1}]}]}`

func TestItemsOfAnyTypeKeepEveryValue(t *testing.T) {
	contents, err := parse([]byte(sample), budget.Separate())
	vaulttest.Must(t, err)
	var got string
	for _, e := range contents.Entries {
		got += fmt.Sprint("\n", e.Type, e.Folder, e.State, ":")
		for _, f := range e.Fields {
			got += fmt.Sprintf(" %s=%s %t;", f.Name, f.Value, f.Secret)
		}
	}
	want := "\nssh-key[Team]: privateKey=p true; publicKey=q false; id=1 false;" +
		"\nother[]deleted: seat.row=4 true; id=2 false; type=9 false; deletedDate=d false; n=v true;"
	if got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
}

func TestALinkedFieldShowsWhatItLinksTo(t *testing.T) {
	const item = `{"items":[{"fields":[{"name":"n","type":3,"value":null,"linkedId":%d}],
		"login":{"username":"wren","password":"heron"},"card":{"number":"4000"},
		"identity":{"firstName":"Ana","middleName":null,"lastName":"Gil"}}]}`
	for id, want := range map[int]string{
		100: "login.username wren false",
		101: "login.password heron true",
		305: "card.number 4000 true",
		401: "identity.middleName  false",
		417: "identity.lastName Gil false",
		418: "identity.fullName Ana Gil false",
		419: "419 419 false",
	} {
		contents, err := parse(fmt.Appendf(nil, item, id), budget.Separate())
		vaulttest.Must(t, err)
		fields := contents.Entries[0].Fields
		link := fields[len(fields)-1]
		if got := fmt.Sprint(link.Value, " ", link.Text(), " ", link.Secret); got != want {
			t.Errorf("%d gives %s", id, got)
		}
	}
}

func TestNullsInAPlainExportMeanNothing(t *testing.T) {
	const plain = `{"encrypted":false,"passwordProtected":null,"` + validationKey + `":null,` +
		`"folders":[{"id":null,"name":"No folder"}],` +
		`"items":[{"type":2,"name":"A","folderId":null,"collectionIds":[null]}]}`
	c := vaulttest.Case{Vault: vaulttest.Files{"a.json": []byte(plain)}}
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, c), "\nnote A")
}

func FuzzBitwarden(f *testing.F) {
	readAndExport := func(t *testing.T, data []byte) {
		vaulttest.Both(parse, salvage)(t, data)
		exported(t, salvage(data, budget.Separate()))
		if contents, err := parse(data, budget.Separate()); err == nil {
			exported(t, contents)
		}
	}
	items := string(vaulttest.Read(f, "testdata/bitwarden-items.json"))
	vaulttest.Fuzz(f, Format, []string{"bitwarden/mobile-raw-salt"}, readAndExport, sample, items)
}

func TestNothingIsPassedOver(t *testing.T) {
	stored := vaulttest.Open(t, Format, vaulttest.Load(t, "bitwarden/pbkdf2")).Original.(original)
	for _, plain := range [][]byte{stored, []byte(sample), vaulttest.Read(t, "testdata/bitwarden-items.json")} {
		vaulttest.CheckJSONIsShown(t, "bitwarden", plain, parse)
	}
}

func TestTheDataOfAZIPChosenAloneAsksForItsAttachments(t *testing.T) {
	stored := vaulttest.Load(t, "bitwarden/not-encrypted").Vault
	alone := vaulttest.Files{"data.json": stored[stored.Names()[0]]}
	for count, files := range []vaulttest.Files{alone.With("attachments/a/b.txt", []byte("text")), alone} {
		v, err := vaulttest.Describe(t, Format, files)
		if err != nil || len(v.Info.Notes) != count || count == 1 && v.Info.Notes[0].Code != "bitwarden-data-alone" {
			t.Errorf("%v: %v, with %v", files.Names(), err, v.Info.Notes)
		}
	}
}
