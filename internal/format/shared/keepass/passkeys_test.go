package keepass

import "testing"

func TestAPasskeyIsReadUnderEitherAppsNames(t *testing.T) {
	for user, id := range map[string]string{passkeyUserField: passkeyIDField, strongboxUserField: strongboxIDField} {
		got := values{user: "wren", id: "aWQ", passkeyKeyField: pemStart + "\na2V5\n" + pemEnd}.passkeys()
		if len(got) != 1 || got[0].UserName != "wren" || string(got[0].CredentialID) != "id" {
			t.Errorf("%s: got %+v", id, got)
		}
	}
}
