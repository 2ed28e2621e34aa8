package csv

import (
	stdcsv "encoding/csv"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

// open reads a list as if it had been given alone, where it need not pass sniff.
func open(t *testing.T, list string) *vault.Contents {
	t.Helper()
	set := vaulttest.Gather(t, Format, vaulttest.Files{"list.csv": []byte(list)})
	v, err := describe(&format.Candidate{File: set.Files[len(set.Files)-1], Set: set})
	if v == nil || err != nil {
		t.Fatalf("%q is not taken: %v", list, err)
	}
	read, err := v.Unlock(t.Context(), format.Key{})
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{})
	vaulttest.Must(t, err)
	return contents
}

func wantList(t *testing.T, got *vault.Contents, codes, outline string) {
	t.Helper()
	vaulttest.WantOutline(t, got, outline)
	if told := vaulttest.Codes(slices.Concat(got.Warnings, got.Damage)); told != codes {
		t.Errorf("told %q, want %q", told, codes)
	}
}

const chromeHeader = "name,url,username,password,note\n"

func TestEveryHabitOfASpreadsheetGivesTheSameEntry(t *testing.T) {
	const plain = "Sitio,Usuario,Contraseña,Quién\nBanco,ana,0071 ñ,Luis\n"
	semicolons := strings.ReplaceAll(plain, ",", ";")
	for _, each := range []struct{ list, codes string }{
		{plain, ""},
		{semicolons, ""},
		{strings.ReplaceAll(plain, ",", "\t"), ""},
		{strings.ReplaceAll(plain, "\n", "\r"), ""},
		{strings.ReplaceAll(plain, "\n", ",,\r\n,,,,,\r\n\r\n"), ""},
		{plain + "  \n \t, \n", ""},
		{"\ufeffsep=;\r\n" + semicolons, ""},
		{"\"sep=|\"\n" + strings.ReplaceAll(plain, ",", "|"), ""},
		{",SITIO , usuario:,Contrasen\u0303a (nueva),Quién\n,Banco,ana,0071 ñ,Luis\n", ""},
		{"Sitio;Usuario;Clave;Qui\xe9n\nBanco;ana;0071 \xf1;Luis\n", "csv-code-page"},
	} {
		wantList(t, open(t, each.list), each.codes, `
login Banco
	username="ana"
	*password="0071 ñ"
	*Quién="Luis"`)
	}
}

func TestTheTextAboveTheHeaderIsKept(t *testing.T) {
	wantList(t, open(t, "PIN of the safe;4410;\n;;\nPassword\nSite;User;Password\na;b;c\n"), "csv-title-rows", `
login a
	username="b"
	*password="c"
details `+`
	notes="PIN of the safe;4410\nPassword"`)
}

func TestColumnsThatCompeteAreAllKept(t *testing.T) {
	const list = "Account,Site,PIN,Password,Password,\nana,Bank,0042,one,two,three\n"
	wantList(t, open(t, list), "csv-several-passwords", `
login Bank
	username="ana"
	*password="one"
	*PIN="0042"
	*Password="two"
	*#6="three"`)
}

func TestEachDoubtIsToldWithItsRow(t *testing.T) {
	for _, each := range []struct{ row, code, password string }{
		{"b,,u,pa,ss,note\n", "csv-long-rows", "pa"},
		{"b,,u,\"pa\"ss,\n", "csv-stray-quote", `"pa"ss`},
		{"b,,u,\"pass,\nc,,u,p,\"a, b\"\n", "csv-stray-quote", `"pass`},
		{"b,,u,\"pass,\nc,,u,p,\n", "csv-open-quote", `"pass`},
		{"b,,u,\"pa", "csv-open-quote", `"pa`},
		{"b,,u,pa", "csv-may-be-cut", "pa"},
		{"b,,u,pass,no", "csv-may-be-cut", "pass"},
		{"b,,u,1.23E+15,\n", "csv-changed-by-spreadsheet", "1.23E+15"},
		{"b,,u,#¿NOMBRE?,\n", "csv-changed-by-spreadsheet", "#¿NOMBRE?"},
	} {
		got := open(t, chromeHeader+"a,,u,p,\"two\nlines\"\n"+each.row)
		told := slices.Concat(got.Warnings, got.Damage)
		if vaulttest.Codes(told) != each.code || told[0].Args[1] != "3 (b)" {
			t.Errorf("%q: told %v", each.row, told)
		}
		if (len(got.Damage) > 0) != (each.code == "csv-open-quote") {
			t.Errorf("%q: the damage is %v", each.row, got.Damage)
		}
		password := format.Fields(got.Entries[1].Fields).Peek(vault.Password).Value
		if password != each.password || len(got.Entries) != 2+strings.Count(each.row, "\nc,") {
			t.Errorf("%q: got%s", each.row, vaulttest.Outline(got))
		}
	}
}

func TestWhatASpreadsheetMayHaveDoneIsTold(t *testing.T) {
	for list, want := range map[string]string{
		"Site,Password\na,731\n":                                  "csv-may-lack-zeros",
		"Site,Password\na,0731\n":                                 "",
		chromeHeader + "a,,,731,\n":                               "",
		"Site, Password\na, x\n":                                  "csv-outer-spaces",
		"name, url, username, password\na, , , x\n":               "csv-outer-spaces",
		"Site,Password\nañó,x\xff\n":                              "csv-bad-bytes",
		"Site,Password\na,x" + strings.Repeat("\x00", 64) + "y\n": "plain-damaged",
	} {
		got := open(t, list)
		if told := vaulttest.Codes(slices.Concat(got.Warnings, got.Damage)); told != want {
			t.Errorf("%q: told %q", list, told)
		}
	}
}

func TestAWarningNamesOnlyTheFirstRows(t *testing.T) {
	got := open(t, "Site,Password\n"+strings.Repeat("a,1\n", 5000))
	if rows := got.Warnings[0].Args[1]; !strings.HasSuffix(rows, "10 (a), 11 (a)… (+4990)") {
		t.Errorf("got %s", rows)
	}
}

func TestNoCutWithinARowGoesUntold(t *testing.T) {
	for _, id := range []string{"csv/chrome", "csv/keepassxc", "csv/keepass2", "csv/rescate", "csv/title-row"} {
		files := vaulttest.Load(t, id).Vault
		list := string(files[files.Names()[0]])
		whole := open(t, list)
		afterHeader := strings.Index(list, whole.Entries[0].Title)
		for end := afterHeader + 1; end < len(list); end++ {
			got := open(t, list[:end])
			told := vaulttest.Codes(slices.Concat(got.Warnings, got.Damage))
			isTold := strings.Contains(told, "csv-may-be-cut") || strings.Contains(told, "quote")
			areWhole := true
			for i, e := range got.Entries {
				areWhole = areWhole && (e.Type == format.FolderDetails || reflect.DeepEqual(e, whole.Entries[i]))
			}
			if !isTold && !areWhole {
				t.Fatalf("%s, cut at %d, passes for whole:%s", id, end, vaulttest.Outline(got))
			}
		}
	}
}

func TestCellsComeBackAsAnotherWriterWroteThem(t *testing.T) {
	random := vaulttest.Random(28)
	pieces := []string{`"`, ",", ";", "\t", "\n", "\r\n", "\r", " ", `\`, "'", "=", "0", "ñ", "a", "&amp;"}
	for _, separator := range ",;\t" {
		records := [][]string{{"name", "url", "username", "password"}}
		for range 300 {
			var password strings.Builder
			for range 1 + random.IntN(6) {
				password.WriteString(pieces[random.IntN(len(pieces))])
			}
			records = append(records, []string{"a", "", "", password.String()})
		}
		var list strings.Builder
		writer := stdcsv.NewWriter(&list)
		writer.Comma = separator
		vaulttest.Must(t, writer.WriteAll(records))
		entries := open(t, list.String()).Entries
		for i, record := range records[1:] {
			if got := entries[i].Fields[0].Value; got != record[3] {
				t.Fatalf("got %q, want %q", got, record[3])
			}
		}
	}
}

func TestWhatMakesMoreOutOfLessIsPaidFor(t *testing.T) {
	const many = 50_000
	const bitwarden = "folder,name,fields,login_uri,login_username,login_password\n"
	for name, list := range map[string]string{
		"rows":      chromeHeader + strings.Repeat("a\n", many),
		"cells":     chromeHeader + "a" + strings.Repeat(",", many),
		"fields":    "Site,Password\n" + strings.Repeat(strings.Repeat("a,", 250)+"\n", 200),
		"folders":   bitwarden + strings.Repeat("/", many),
		"lines":     bitwarden + `,,"` + strings.Repeat("a: b\n", many) + `"`,
		"addresses": bitwarden + `,,,"` + strings.Repeat("a.es,", many) + `"`,
	} {
		b := budget.Separate()
		vaulttest.Must(t, b.Take(b.Left()-1<<20))
		readList(&vault.Contents{}, []byte(list), name, *findHeader(list), b)
		if b.Err() == nil {
			t.Errorf("%s cost less than 1 MiB", name)
		}
	}
}

func FuzzCSV(f *testing.F) {
	read := func(_ *testing.T, data []byte) {
		for _, d := range append([]dialect{keeper, spreadsheet}, dialects...) {
			readList(&vault.Contents{}, data, "list.csv", layoutOfCompanion(data, &d), budget.Separate())
		}
		isTable(string(data), "list.csv")
		findKeeper(string(data), "list.csv")
	}
	var seeds []string
	for _, each := range programs {
		seeds = append(seeds, each.list)
	}
	cases := []string{"csv/chrome", "csv/lastpass", "csv/keepass2", "csv/rescate", "csv/title-row", "csv/utf16-tabs"}
	vaulttest.Fuzz(f, Format, cases, read, seeds...)
}

func TestTablesSideBySideGetAWarning(t *testing.T) {
	got := open(t, "Site,User,Password,,Site,User,Password\na,b,c,,d,e,f\n")
	if told := vaulttest.Codes(got.Warnings); told != "csv-several-passwords" {
		t.Errorf("told %q", told)
	}
}
