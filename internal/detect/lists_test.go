package detect

import (
	"fmt"
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// listsAmong returns the names of the files that are taken for password lists.
func listsAmong(t *testing.T, files vaulttest.Files) (names []string) {
	t.Helper()
	found, err := Find(t.Context(), Formats, files.Sources(), limit.ProbeWork)
	if err != nil {
		return nil
	}
	for _, v := range found.Vaults {
		if v.Info.Format == "csv" {
			names = append(names, v.Info.Name)
		}
	}
	return names
}

func TestWhichTextsAreTakenForPasswordLists(t *testing.T) {
	t.Parallel()
	const prose = "Export the list, and\nthen\nopen it\nin the program.\n"
	const link = "otpauth://totp/a?secret=GEZDGNBV"
	disk := vaulttest.Files{}
	for i := range limit.CloseLookFiles {
		disk[fmt.Sprint("other/", i)] = []byte("x")
	}
	for _, each := range []struct {
		name, text      string
		alone, inSearch bool
	}{
		{"FILE0.CHK", "name,url,username,password\na,b,c,d\n", true, true},
		{"marked.txt", "\ufeffTitle,URL,Username,Password,Notes,OTPAuth\na,b,c,d,,\n", true, true},
		{"link.csv", "name,url,username,password,note\na,b,c,d,\"code:\n" + link + "\n\"\n", true, true},
		{"claves.csv", "Claves\nSitio;Usuario;Contrase\xf1a\na;b;c\n", true, true},
		{"claves.txt", "Sitio\tUsuario\tContraseña\na\tb\tc\n", true, true},
		{"lista.txt", "Sitio\tUsuario\tContraseña\na\tb\tc\n", true, false},
		{"passwords.csv", "Site,Password\nBank,pw\n", true, true},
		{"changes.csv", "Site,Old password,New password\nBank,a,b\n", true, false},
		{"two.csv", "Qu\xe9;Contrase\xf1a\na;b\n", true, false},
		{"users.csv", "id,name,email,password\n1,a,b,c\n", true, false},
		{"export.csv", ",Bank,ana,p,https://a.example,,\n", true, false},
		{"goods.csv", "clave,nombre,precio\n1,a,2\n", false, false},
		{"results.csv", "name,pass,fail\na,1,2\n", false, false},
		{"words.csv", "en,es\nuser,usuario\npassword,contraseña\n", false, false},
		{"statement.csv", "Day,Payee,In,Out,Balance,Ref,Bank\n1,a,2,3,4,5,b\n", false, false},
		{"numbers.csv", "1,2,3,4,5,6,7\n1,2,3,4,5,6,7\n", false, false},
		{"README.md", "The header is\n\nname,url,username,password\n\n" + prose, false, false},
		{"table.md", "| site | user | password |\n|---|---|---|\n| a | b | c |\n", false, false},
		{"login.py", "def login(\n    url, user, password,\n):\n    pass\n", false, false},
	} {
		want := []string{each.name}
		if got := listsAmong(t, vaulttest.Files{each.name: []byte(each.text)}); slices.Equal(got, want) != each.alone {
			t.Errorf("%s alone gives %v", each.name, got)
		}
		if got := listsAmong(t, disk.With(each.name, []byte(each.text))); slices.Equal(got, want) != each.inSearch {
			t.Errorf("%s in a search gives %v", each.name, got)
		}
	}
}

func TestATableWithNoPasswordsIsRefusedOnlyWhereItIsAlone(t *testing.T) {
	t.Parallel()
	table := vaulttest.Load(t, "csv/no-password-column").Vault
	for want, files := range map[string]vaulttest.Files{
		"csv-no-password-column": table,
		"no-vault-among":         table.With("letter.txt", []byte("Dear Ana")),
		"is-text":                {"letter.txt": []byte("Dear Ana,\nwell, I am here.\nYours, Luis\n")},
	} {
		if _, err := Find(t.Context(), Formats, files.Sources(), limit.ProbeWork); fault.NoteOf(err).Code != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	beside := table.With("list.csv", []byte("Site,Password\na,b\n"))
	found, err := Find(t.Context(), Formats, beside.Sources(), limit.ProbeWork)
	if err != nil || len(found.Vaults) != 1 || len(found.Warnings) > 0 {
		t.Errorf("got %+v, %v", found, err)
	}
}
