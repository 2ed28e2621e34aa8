package protonpass

import (
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "protonpass/zip")), `
login Home/Banco Ñ 銀行 [NVQWS3BAONSWG4TFOQQDAMJS]
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	*totpUri="NVQWS3BAONSWG4TFOQQDAMJS"
	notes="first line\nsegunda línea"
	+letter.txt
card Home/Visa [deleted]
	*card-number="4000111122223333"
	card-expiry="2030-12"
	notes="first line\nsegunda línea"
other Home/Study
	*Safe: dial="older-Tq6"
	notes="first line\nsegunda línea"`)
}

const withFolders = `{"vaults":{"s":{"name":"Home","folders":[
{"folderId":"2","parentFolderId":"1","name":"Banks"},{"folderId":"1","parentFolderId":null,"name":"Money"}],` +
	`"items":[
{"itemId":"a","folderId":"2","data":{"type":"note","metadata":{"name":"Inner"}}},
{"itemId":"b","folderId":null,"data":{"type":"note","metadata":{"name":"Top"}}},
{"itemId":"c","folderId":"gone","data":{"type":"note","metadata":{"name":"Orphan"}}}]}}}`

func TestItemsLieInTheirFolders(t *testing.T) {
	contents, err := export{}.parse([]byte(withFolders), budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, "\nnote Home/Money/Banks/Inner\nnote Home/Top\nnote Home/Orphan")
	if got := contents.Folders; len(got) != 3 || strings.Join(got[1].Path, "/") != "Home/Money/Banks" {
		t.Errorf("got %v", got)
	}
	vaulttest.CheckJSONIsShown(t, "protonpass", []byte(withFolders), export{}.parse)
}

func TestAFolderMayBeItsOwnParent(t *testing.T) {
	contents, err := export{}.parse([]byte(strings.Replace(withFolders, "null", `"1"`, 1)), budget.Separate())
	vaulttest.Must(t, err)
	if path := contents.Entries[0].Folder; path[0] != "Home" || path[len(path)-1] != "Banks" {
		t.Errorf("got %q", path)
	}
}

func TestTheNewerListOfAddressesIsRead(t *testing.T) {
	const plain = `{"vaults":{"s":{"name":"Home","items":[{"data":{"type":"login","metadata":{"name":"A"},"content":{
		"urls":["a"],"autofillUrls":[{"url":"a","mode":0},{"url":"b","mode":1},{"url":"never","mode":2}]}}}]}}}`
	contents, err := export{}.parse([]byte(plain), budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, `
login Home/A
	url="a"
	url="b"
	autofillUrls="never"`)
	vaulttest.CheckJSONIsShown(t, "protonpass", []byte(plain), export{}.parse)
}

func TestASalvageFindsEveryFile(t *testing.T) {
	e := export{files: []*input.File{input.FromBytes("files/a_b.1f.txt", nil), input.FromBytes("files/other", nil)}}
	got := e.salvage([]byte(`{"items":[{"data":{"metadata":{"name":"A"}},"files":["a/b.1f.txt"]},{"data":`),
		budget.Separate())
	if len(got.Files) != 2 || len(got.Entries[0].Attachments) != 1 || got.Warnings != nil {
		t.Errorf("got %v, with %v", got.Files, got.Warnings)
	}
}

func TestTheWordVaultsInAnotherAppsExportIsNoSign(t *testing.T) {
	for start, want := range map[string]bool{
		`{"version":"1","vaults":{"s":{`:                  true,
		`{"version":1,"db":{"entries":[{"name":"vaults",`: false,
		`{"version":1,"name":"vaults","items":[`:          false,
	} {
		if isJSON(format.ParseHead([]byte(start))) != want {
			t.Errorf("%s: want %t", start, want)
		}
	}
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "protonpass/not-encrypted").Vault["data.json"]
	vaulttest.CheckJSONIsShown(t, "protonpass", plain, export{}.parse)
}

func TestAnAttachmentDoesNotPassForEncrypted(t *testing.T) {
	v, err := vaulttest.Describe(t, Format, vaulttest.Load(t, "protonpass/zip").Vault)
	vaulttest.Must(t, err)
	if v.Info.Protection != vault.SecretsOnly || vaulttest.Codes(v.Info.Notes) != "part-not-encrypted" {
		t.Errorf("got %+v", v.Info)
	}
}

func FuzzProtonPass(f *testing.F) {
	cases := []string{"protonpass/not-encrypted", "protonpass/zip"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(export{}.parse, export{}.salvage))
}
