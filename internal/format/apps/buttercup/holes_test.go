package buttercup

import (
	"bytes"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

const lost = "[\ufffd…\ufffd]\n"

func TestNoValueIsTakenFromAcrossAMark(t *testing.T) {
	const first, second = `{"e":[{"p":{"title":"A","password":"a"}},{"p":{"title":"B`, `","password":"c"}}]}`
	for _, marked := range []string{
		first + lost + second,
		first + "\ufffd" + second,
		"sep a title A\nsep a password a\nsep a password b" + lost + "sep a password c\nsep a password \ufffd\n",
	} {
		vaulttest.WantOutline(t, salvageMarked([]byte(marked), budget.Separate()), "\nlogin A\n\t*password=\"a\"")
	}
}

func TestALogIsReadPastAHole(t *testing.T) {
	c := vaulttest.Load(t, "buttercup/format-a-history")
	whole := vaulttest.Open(t, Format, c)
	data := c.Vault["vault.bcup"]
	for at := 1100; at < 2700; at += 101 {
		changed := bytes.Clone(data)
		clear(changed[at:][:40])
		c.Vault = vaulttest.Files{"vault.bcup": changed}
		got, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true})
		vaulttest.Must(t, err)
		marked, _ := format.InMemory(got.Files[0]).ReadAll()
		if _, after, _ := bytes.Cut(marked, []byte(lost)); len(after) == 0 || !got.Files[0].Unverified {
			t.Errorf("at %d, nothing follows the hole", at)
		}
		for _, entry := range got.Entries {
			for _, field := range entry.Fields {
				hasIt := func(e vault.Entry) bool {
					isSame := func(f vault.Field) bool { return f.Name == field.Name && f.Value == field.Value }
					return e.ID == entry.ID && slices.ContainsFunc(e.Fields, isSame)
				}
				if !slices.ContainsFunc(whole.Entries, hasIt) {
					t.Errorf("at %d, %q has %v", at, entry.Title, field)
				}
			}
		}
	}
}
