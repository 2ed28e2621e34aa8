package onepassword

import (
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

func read(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	stored, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	item := NewItem("id", stored.Get("category").Text())
	item.ReadOverview(stored.Get("o"))
	item.ReadDetails(stored.Get("d"))
	item.AddOthers(stored, "category", "o", "d")
	return &vault.Contents{Entries: item.AppendTo(nil)}, nil
}

const sample = `{"category":"004","o":{"title":"Me","url":"u","URLs":[{"u":"u","l":"home"}],"tags":["a"],"ainfo":"x"},
"d":{"fields":[{"name":"pin","id":"p","type":"P","value":"1"}],"passwordHistory":[{"value":"old","time":1500000000}],
"sections":[{"name":"s","title":"S","fields":[{"t":"born","n":"b","k":"date","v":-86400,"a":{"guarded":"yes"}},
{"t":"at","n":"address","k":"address","v":{"city":"Lugo"}},{"t":"odd","n":"o","k":"newKind","v":[1,2]},
{"t":"one","n":"TOTP_1","k":"concealed","v":"AAAA"},{"t":"two","n":"TOTP_2","k":"concealed","v":"BBBB"}]}]}}`

func TestEveryKindOfFieldIsRead(t *testing.T) {
	contents, err := read([]byte(sample), budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, `
identity Me [AAAA] [a]
	url="u"
	*pin="1"
	S: born="1969-12-31"
	city="Lugo"
	*S: odd="1"
	*S: odd="2"
	*S: one="AAAA"
	*S: two="BBBB"
identity Me [history]
	*password="old"
otp Me (S: two) [BBBB]
	*S: two="BBBB"`)
}

func TestAValueThatASectionRepeatsIsShownOnceInEitherOrder(t *testing.T) {
	const flat, sections = `"ccnum":"4000"`, `"sections":[{"fields":[{"n":"ccnum","k":"string","v":"4000"}]}]`
	for _, details := range []string{flat + "," + sections, sections + "," + flat} {
		contents, err := read([]byte(`{"category":"002","o":{"title":"Visa"},"d":{`+details+"}}"), budget.Separate())
		vaulttest.Must(t, err)
		vaulttest.WantOutline(t, contents, "\ncard Visa\n\t*card-number=\"4000\"")
	}
}

func TestADesignationMayHaveCapitals(t *testing.T) {
	const fields = `[{"designation":"Username","value":"wren"},{"designation":"PASSWORD","value":"heron"}]`
	contents, err := read([]byte(`{"category":"001","o":{"title":"A"},"d":{"loginFields":`+fields+"}}"),
		budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, `
login A
	username="wren"
	*password="heron"`)
}

func TestNothingIsPassedOver(t *testing.T) {
	vaulttest.CheckJSONIsShown(t, "opvault", []byte(sample), read)
}

func FuzzItem(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := read(data, budget.Separate())
		vaulttest.Explained(t, err)
		var r Reading
		r.Lose(NewItem("id", "001"), data, budget.Separate())
		for _, entry := range r.Finish(&repair.Repairer{Allowed: true}).Entries {
			if !entry.Unverified {
				t.Fatal("a salvaged entry passes for authentic")
			}
		}
	})
}
