package csv

import (
	"slices"
	"testing"
	"time"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

var programs = []struct{ program, list, codes, outline string }{
	{"Chrome", "name,url,username,password\nbank,android://x==@com.bank/,007, 0042 \n", "", `
login bank
	username="007"
	*password=" 0042 "
	url="android://x==@com.bank/"`},
	{"Firefox", firefox, "", `
login bank.example:8443
	username="ana"
	*password="p"
	url="https://bank.example:8443"
	httpRealm="Staff"`},
	{"Apple", "Title,URL,Username,Password,Notes,OTPAuth\nBank,,ana,p,,otpauth://totp/a?secret=GEZDGNBV\n", "", `
login Bank [otpauth://totp/a?secret=GEZDGNBV]
	username="ana"
	*password="p"
	*otp="otpauth://totp/a?secret=GEZDGNBV"`},
	{"1Password", `Title,Url,Username,Password,OTPAuth,Favorite,Archived,Tags,Notes
Bank,,,p,,true,false,a;b,n`, "", `
login Bank [a] [b]
	*password="p"
	notes="n"`},
	{"LastPass", `url,username,password,extra,name,grouping,fav
http://,ana,a&amp;b,,Bank,Home\R/D,0
http://sn,,,"NoteType:Credit Card
Number:4111
Notes:one
two:three",Visa,,0`, "csv-entities", `
login Home/R/D/Bank
	username="ana"
	*password="a&amp;b"
	*Password decoded="a&b"
card Visa
	*card-number="4111"
	notes="one\ntwo:three"`},
	{"Bitwarden", `collections,type,name,notes,fields,reprompt,login_uri,login_username,login_password,login_totp
Staff,login,Bank,,"PIN: 0042
Hint: one
two",0,"https://a.example/?q=1,2,https://b.example",ana,p,`, "", `
login Bank
	username="ana"
	*password="p"
	url="https://a.example/?q=1,2"
	url="https://b.example"
	collections="Staff"
	*PIN="0042"
	*Hint="one\ntwo"`},
	{"KeePassXC", `"Group","Title","Username","Password","URL","Notes"
"Root/Work","Bank","","a\""","",""
"Root/Recycle Bin","Old","","p","",""
`, "", `
login Work/Bank
	*password="a\\\""
login Recycle Bin/Old [deleted]
	*password="p"`},
	{"KeePass", `"Account","Login Name","Password","Web Site","Comments"
"Bank","","a\",\"b\\","",""
`, "", `
login Bank
	*password="a\",\"b\\"`},
	{"KeePass", "Account;Login Name;Password;Web Site;Comments\nBank;;a\\\\b;;\n", "csv-backslashes", `
login Bank
	*password="a\\\\b"`},
	{"Dashlane", dashlane, "csv-other-files", `
login Money/Bank [GEZDGNBV]
	username="ana"
	*password="p"
	username2="ana2"
	*otp="GEZDGNBV"`},
	{"NordPass", `name,url,additional_urls,username,password,note,cardholdername,cardnumber,folder,type,custom_fields
Money,,,,,,,,,folder,
Bank,a.example,"[""b.example""]",ana,p,,,,Money,password,"[{""label"":""PIN"",""type"":""hidden"",""value"":""07""}]"
Visa,,,,,,Ana,4111,,credit_card,not JSON`, "", `
login Money/Bank
	username="ana"
	*password="p"
	url="a.example"
	url="b.example"
	*PIN="07"
card Visa
	card-holder="Ana"
	*card-number="4111"
	*custom_fields="not JSON"`},
	{"Proton Pass", `type,name,url,email,username,password,note,totp,createTime,modifyTime,vault
login,Bank,"https://a.example, https://b.example",ana@example.org,,p,"{""a"":1}",,1700000000,1700000000,Own
creditCard,Visa,,,,,"{""number"":""4111"",""pin"":""07"",""note"":""n""}",,1700000000,1700000000,Own`, "", `
login Own/Bank
	username="ana@example.org"
	*password="p"
	url="https://a.example"
	url="https://b.example"
	notes="{\"a\":1}"
card Own/Visa
	*card-number="4111"
	*pin="07"
	notes="n"`},
	{"RoboForm", `Name,Url,MatchUrl,Login,Pwd,Note,Folder,RfFieldsV2
Bank,,,'@ana,p,,/Money,"User ID$,,,txt,'@ana","Password$,,,pwd,p","Q,,,pwd,a,b","TOTP KEY$,,,txt,GEZDGNBV",odd
Safe,,,,,left 40,
`, "csv-apostrophes", `
login Money/Bank [GEZDGNBV]
	username="@ana"
	*password="p"
	*Username as stored="'@ana"
	*User ID$ as stored="'@ana"
	*Q="a,b"
	*otp="GEZDGNBV"
	*#12="odd"
note Safe
	notes="left 40"`},
	{"Keeper", `"Email","Mail","ana","password","https://a.example","","","TFC:Keeper","GEZDGNBV","PIN","07"
"Home\Money","Bank","ana","p","","n","Family"
`, "csv-no-header", `
login Email/Mail [GEZDGNBV]
	username="ana"
	*password="password"
	url="https://a.example"
	*otp="GEZDGNBV"
	*PIN="07"
login Home/Money/Bank
	username="ana"
	*password="p"
	Shared folder="Family"
	notes="n"`},
	{"Keeper", ",Bank,,p,a.example,,\nHome,Router,admin,password,,,\n", "csv-no-header", `
login Bank
	*password="p"
	url="a.example"
login Home/Router
	username="admin"
	*password="password"`},
	{"Rescate", `folder,type,title,username,password,url,otp,notes,fields,status
a/b,wifi,Home,'tis,'=x,,,,PIN: 07,deleted
`, "csv-apostrophes", `
wifi a/b/Home [deleted]
	username="'tis"
	*password="=x"
	*Password as stored="'=x"
	*PIN="07"`},
}

const (
	firefox = `"url","username","password","httpRealm","formActionOrigin","guid","timeCreated","timePasswordChanged"
"https://bank.example:8443","ana","p","Staff",,"{1}","1700000000999","1700000060000"`
	dashlane = "username,username2,username3,title,password,note,url,category,otpSecret\n" +
		"ana,ana2,,Bank,p,,,Money,GEZDGNBV\n"
)

func TestEachProgramsListFillsTheModel(t *testing.T) {
	isTested := map[string]bool{}
	for _, each := range programs {
		t.Run(each.program, func(t *testing.T) {
			wantList(t, open(t, each.list), each.codes, each.outline)
			isTested[recognise(each.list, "list.csv", true).dialect.program] = true
		})
	}
	for _, d := range append([]dialect{keeper}, dialects...) {
		if !isTested[d.program] {
			t.Errorf("no list is taken for one of %s", d.program)
		}
	}
}

func TestTimesAreReadInTheirProgramsUnit(t *testing.T) {
	e := open(t, firefox).Entries[0]
	if !e.Created.Equal(time.Unix(1700000000, 0)) || e.Modified.Sub(e.Created) != time.Minute {
		t.Errorf("got %v and %v", e.Created, e.Modified)
	}
}

func TestACellThatCouldBeSplitInAnotherWayIsKeptWhole(t *testing.T) {
	const header = "folder,name,fields,login_uri,login_username,login_password\n"
	for row, want := range map[string]string{
		`,a,Q: who: me,,,p`:  "Q: who: me",
		`,a,,"a.es,b.es",,p`: "a.es,b.es",
		`x//y,a,,,,p`:        "x//y",
	} {
		isWhole := func(field vault.Field) bool { return field.Value == want }
		if fields := open(t, header+row).Entries[0].Fields; !slices.ContainsFunc(fields, isWhole) {
			t.Errorf("%s gives %+v", row, fields)
		}
	}
}

func TestDashlanesOtherFilesAreReadWithItsList(t *testing.T) {
	files := vaulttest.Files{
		"d/credentials.csv":  []byte(dashlane),
		"d/securenotes.csv":  []byte("\ufefftitle,note\nSafe,left 40\n"),
		"d/payments.csv":     []byte("type,account_name,cc_number,code\npayment_card,Visa,4111,042\n"),
		"d/ids.csv":          []byte("type,number,name\npassport,X1,Ana\n"),
		"d/personalInfo.csv": []byte("type,title,first_name,item_name\nname,MS,Ana,Me\n"),
	}
	wantList(t, vaulttest.Open(t, Format, vaulttest.Case{Vault: files}), "", `
login Money/Bank [GEZDGNBV]
	username="ana"
	*password="p"
	username2="ana2"
	*otp="GEZDGNBV"
note Safe
	notes="left 40"
card Visa
	*card-number="4111"
	*card-code="042"
document Ana
	*type="passport"
	*number="X1"
identity Me
	*type="name"
	title="MS"
	*first_name="Ana"`)
}
