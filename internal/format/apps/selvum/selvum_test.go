package selvum

import (
	"fmt"
	"testing"

	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

const sample = `{"entries":[{"title":"T","category":"PETS","notes":null,` +
	`"fields":[{"key":"bankEntity","value":"a","type":"TEXT"},` +
	`{"key":"pin","value":"b","type":"NUMBER","hint":"c"}],"colour":{"r":1}}],"settings":{"theme":"dark"}}`

func TestUnknownThingsAreShownMasked(t *testing.T) {
	contents, err := parse([]byte(sample), budget.Separate())
	vaulttest.Must(t, err)
	var got string
	for _, entry := range contents.Entries {
		for _, f := range entry.Fields {
			got += fmt.Sprintf("%s/%s=%s %t; ", entry.Title, f.Label, f.Value, f.Secret)
		}
	}
	want := "T/Category=PETS false; T/Bank entity=a false; T/PIN=b true; T/PIN hint=c true; " +
		"T/Colour r=1 true; settings/Theme=dark true; "
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func FuzzSelvum(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"selvum/ios-pbkdf2", "selvum/empty"}, vaulttest.Both(parse, salvage), sample)
}

func TestNothingIsPassedOver(t *testing.T) {
	c := vaulttest.Load(t, "selvum/ios-pbkdf2")
	data := c.Vault[c.Vault.Names()[0]]
	kdf := crypt.PBKDF2{Hash: crypt.SHA512, Iterations: 600_000, Salt: data[7:23]}
	key, err := kdf.Key(t.Context(), vaulttest.Remembered, []byte(c.Passphrase))
	vaulttest.Must(t, err)
	plain, _ := crypt.GCM.Key(key).Open(data[23:lengthOffset], data[headerSize:], nil)
	vaulttest.CheckJSONIsShown(t, "selvum", plain, parse)
}
