package bitwarden

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

func written(t *testing.T, e Export) jsontree.Value {
	t.Helper()
	var out bytes.Buffer
	vaulttest.Must(t, e.Write(&out))
	document, err := jsontree.Parse(out.Bytes(), budget.Separate())
	vaulttest.Must(t, err)
	return document
}

func exported(t *testing.T, contents *vault.Contents) (items []jsontree.Value, codes []string) {
	t.Helper()
	e, losses := NewExport(contents)
	for _, note := range losses.Notes {
		codes = append(codes, note.Code)
	}
	return written(t, e).Get("items").Items, codes
}

func asJSON(v jsontree.Value) string { return string(v.Append(nil)) }

func withRole(role vault.Role, value string) vault.Field {
	return vault.Field{Name: string(role), Role: role, Value: value}
}

// This is the way of a salvaged vault, which has no original to copy.
func TestItemsKeepTheirTypesThroughTheModelAlone(t *testing.T) {
	plain := vaulttest.Read(t, "testdata/bitwarden-items.json")
	contents, err := parse(plain, budget.Separate())
	vaulttest.Must(t, err)
	contents.Original = nil
	contents.Entries[0].Code = otp.Parse(contents.Entries[0].OTP)
	items, codes := exported(t, contents)
	document, _ := jsontree.Parse(plain, budget.Separate())
	for i, want := range document.Get("items").Items {
		for _, name := range []string{"type", "name", "notes", "creationDate", "revisionDate", "card", "sshKey"} {
			if got := items[i].Get(name); asJSON(got) != asJSON(want.Get(name)) {
				t.Errorf("item %d has %s %s", i, name, asJSON(got))
			}
		}
	}
	login := items[0].Get("login")
	wantLogin := document.Get("items").Items[0].Get("login")
	for _, name := range []string{"credentialId", "keyValue", "rpId", "userHandle", "userName"} {
		got := login.Get("fido2Credentials").Items[0].Get(name).Text()
		if got != wantLogin.Get("fido2Credentials").Items[0].Get(name).Text() {
			t.Errorf("the passkey has %s %q", name, got)
		}
	}
	if login.Get("totp").Text() != wantLogin.Get("totp").Text() || codes != nil {
		t.Errorf("got %s, %v", asJSON(login), codes)
	}
	if got := items[3].Get("identity").Get("address2").Text(); got != "Flat 2" {
		t.Errorf("the address goes on with %q", got)
	}
	if got := asJSON(items[5].Get("login").Get("uris")); !strings.Contains(got, `"match":5`) {
		t.Errorf("a browser may fill a deleted login in: %s", got)
	}
}

func TestEarlierVersionsBecomeOldPasswordsAndNoLogins(t *testing.T) {
	version := func(year int, username, password string) vault.Entry {
		return vault.Entry{
			Title:    "Mail",
			Modified: time.Date(2000+year, 1, 1, 0, 0, 0, 0, time.UTC),
			Fields:   []vault.Field{withRole(vault.Username, username), withRole(vault.Password, password)},
		}
	}
	current := version(9, "new name", "p9")
	for year := 1; year < 9; year++ {
		old := version(year, "old name", fmt.Sprint("p", min(year, 7)))
		old.IsVersion = true
		current.Versions = append(current.Versions, old)
	}
	items, codes := exported(t, &vault.Contents{Entries: append([]vault.Entry{current}, current.Versions...)})
	var got []string
	for _, old := range items[0].Get("passwordHistory").Items {
		got = append(got, old.Get("password").Text()+" "+old.Get("lastUsedDate").Text()[:4])
	}
	for _, field := range items[0].Get("fields").Items {
		got = append(got, field.Get("value").Text())
	}
	want := []string{"p7 2009", "p6 2007", "p5 2006", "p4 2005", "p3 2004", "old name", "p2", "p1"}
	if len(items) != 1 || !slices.Equal(got, want) || !slices.Equal(codes, []string{"bitwarden-moved"}) {
		t.Errorf("%d items, %q, %v", len(items), got, codes)
	}
}

func TestACardsExpiryIsSplitOnlyWhereItIsClear(t *testing.T) {
	for expiry, want := range map[string]string{
		"09/36":    `{"number":"4","expMonth":"9","expYear":"2036"}`,
		"2036-09":  `{"number":"4","expMonth":"9","expYear":"2036"}`,
		"the fall": `{"number":"4"}`,
	} {
		card := vault.Entry{Fields: []vault.Field{withRole(vault.CardNumber, "4"), withRole(vault.CardExpiry, expiry)}}
		items, _ := exported(t, &vault.Contents{Entries: []vault.Entry{card}})
		keptAsField := len(items[0].Get("fields").Items) == 1
		if got := asJSON(items[0].Get("card")); got != want || keptAsField != (expiry == "the fall") {
			t.Errorf("%s gives %s", expiry, asJSON(items[0]))
		}
	}
}

func TestOnlyCodesThatBitwardenGetsRightAreItsOwn(t *testing.T) {
	const secret = "JBSWY3DP"
	for stored, want := range map[string]string{
		"otpauth://totp/a?algorithm=HMAC-SHA-256&secret=" + secret: "otpauth://totp/a?secret=" + secret +
			"&algorithm=SHA256&digits=6&period=30",
		"otpauth://steam/a?secret=" + secret:                 "steam://" + secret,
		"otpauth://steam/a?period=60&secret=" + secret:       "export-code-not-in",
		"otpauth://hotp/a?counter=5&secret=" + secret:        "export-code-not-in",
		"otpauth://totp/a?algorithm=SHA384&secret=" + secret: "export-code-not-in",
		"otpauth://totp/a?algorithm=MD5&secret=" + secret:    "export-code-unknown",
	} {
		items, codes := exported(t, &vault.Contents{Entries: []vault.Entry{{OTP: stored, Code: otp.Parse(stored)}}})
		if got := items[0].Get("login").Get("totp").Text() + strings.Join(codes, " "); got != want {
			t.Errorf("%s gives %s", stored, got)
		}
	}
}

// encryptedLength is that of 2.IV|CIPHERTEXT|MAC, which is what the server measures.
func encryptedLength(plain string) int {
	padded := len(plain)/16*16 + 16
	return len("2.") + 24 + 1 + (padded+2)/3*4 + 1 + 44
}

// checkLimits applies the limits of the server's request models to every string of an item.
func checkLimits(t *testing.T, v jsontree.Value) {
	t.Helper()
	limits := map[string]int{"notes": 10_000, "uri": 10_000, "value": 5000, "password": 5000, "privateKey": 5000}
	limits["publicKey"] = 5000
	if length := encryptedLength(v.Text()); length > max(limits[v.Key], 1000) || !utf8.ValidString(v.Text()) {
		t.Fatalf("%s has %d characters once it is encrypted, or is cut in a character", v.Key, length)
	}
	for _, item := range v.Items {
		checkLimits(t, item)
	}
}

// longText has a length at one of the limits, or anywhere past them.
func longText(random *rand.Rand) string {
	size := []int{20, shortValue, mediumValue, longValue, random.IntN(20_000)}[random.IntN(5)] + random.IntN(2)
	var text strings.Builder
	for text.Len() < size-4 {
		text.WriteString([]string{"a", "b", "ñ", "金", "🔑", " ", "\n"}[random.IntN(7)])
	}
	return text.String() + strings.Repeat("z", max(size-text.Len(), 1))
}

func allStrings(v jsontree.Value) (found []string) {
	if v.Kind == jsontree.String {
		return []string{v.Text()}
	}
	for _, item := range v.Items {
		found = append(found, allStrings(item)...)
	}
	return found
}

// rejoined returns an item's strings, and those that its numbered fields make up.
func rejoined(item jsontree.Value) []string {
	values := allStrings(item)
	whole := ""
	for _, field := range item.Get("fields").Items {
		name := field.Get("name").Text()
		if !strings.Contains(name, " (part ") || strings.Contains(name, " (part 1 of") {
			whole = ""
		}
		if whole == "" && strings.HasPrefix(name, "Notes, continued") {
			whole = strings.TrimRight(item.Get("notes").Text(), " \n") // as the importer does
		}
		whole += field.Get("value").Text()
		unnumbered, _, _ := strings.Cut(name, " (part ")
		values = append(values, whole, unnumbered)
	}
	return values
}

func TestEveryValueFitsTheServersLimitsAndNothingIsLost(t *testing.T) {
	random := vaulttest.Random(1)
	roles := [][]vault.Role{
		{vault.Username, vault.Password, vault.URL, vault.URL},
		{vault.CardNumber, vault.CardHolder},
		{vault.PrivateKey, vault.PublicKey, vault.KeyFingerprint},
		{vault.FirstName, vault.Address},
	}
	for round := range 200 {
		e := vault.Entry{Type: []string{"login", "card", "ssh-key", "identity"}[round%4], Title: longText(random)}
		e.Fields = []vault.Field{{Name: longText(random), Value: longText(random)}}
		for _, role := range append(roles[round%4], vault.Notes) {
			e.Fields = append(e.Fields, withRole(role, longText(random)))
		}
		e.Versions = []vault.Entry{{Title: e.Title, Fields: []vault.Field{withRole(vault.Password, longText(random))}}}
		items, _ := exported(t, &vault.Contents{Entries: []vault.Entry{e}})
		checkLimits(t, items[0])

		wanted := []string{e.Title, e.Fields[0].Name, e.Versions[0].Fields[0].Value}
		for _, field := range e.Fields {
			wanted = append(wanted, field.Value)
		}
		values := rejoined(items[0])
		for i, want := range wanted {
			if !slices.Contains(values, want) {
				t.Fatalf("round %d: value %d, of %d bytes, is lost", round, i, len(want))
			}
		}
		if key := items[0].Get("sshKey"); key.Kind != jsontree.Null && len(allStrings(key)) != 3 {
			t.Fatalf("round %d: the importer would refuse the key", round)
		}
	}
}

func TestAnExportPastTheCloudsLimitsComesInPartsThatHoldAllOfIt(t *testing.T) {
	for _, size := range []struct{ items, folders, parts int }{
		{7000, 2000, 0}, {7001, 0, 2}, {15_000, 1, 3}, {10, 4001, 3}, {9000, 2500, 2},
	} {
		var contents vault.Contents
		for i := range size.folders {
			contents.Folders = append(contents.Folders, vault.Folder{Path: []string{fmt.Sprint(i)}})
		}
		for i := range size.items {
			e := vault.Entry{Title: fmt.Sprint(i)}
			if size.folders > 0 {
				e.Folder = contents.Folders[i%size.folders].Path
			}
			contents.Entries = append(contents.Entries, e)
		}
		whole, losses := NewExport(&contents)
		parts := whole.Parts()
		if len(parts) != size.parts || len(losses.Notes) != min(size.parts, 1) {
			t.Fatalf("%v: %d parts, %v", size, len(parts), losses.Notes)
		}
		items, folders := map[string]int{}, map[string]bool{}
		for _, part := range parts {
			checkPart(t, written(t, part), items, folders)
		}
		if size.parts > 0 && (len(items) != size.items || len(folders) != size.folders) {
			t.Errorf("%v: %d items in %d folders", size, len(items), len(folders))
		}
	}
}

func checkPart(t *testing.T, part jsontree.Value, items map[string]int, folders map[string]bool) {
	own := map[string]bool{"": true}
	for _, folder := range part.Get("folders").Items {
		own[folder.Get("id").Text()] = true
		folders[folder.Get("name").Text()] = true
	}
	if len(own)-1 > 2000 || len(part.Get("items").Items) > 7000 {
		t.Error("a part is too large")
	}
	for _, item := range part.Get("items").Items {
		name := item.Get("name").Text()
		items[name]++
		if items[name] > 1 || !own[item.Get("folderId").Text()] {
			t.Fatalf("%s is there twice, or without its folder", name)
		}
	}
}
