package cli

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/message"
	"rescate/internal/shell/search"
	"rescate/internal/work/progress"
)

// onTerminal runs a command as if a person typed answers at its prompts.
func onTerminal(t *testing.T, answers []string, args ...string) (status int, stdout, stderr string) {
	var out, messages bytes.Buffer
	env := Env{
		Stdout:           &out,
		Stderr:           &messages,
		StdoutIsTerminal: true,
		Prompt: func(context.Context, string) (answer string, err error) {
			answer, answers = answers[0], answers[1:]
			return answer, nil
		},
	}
	status = Run(t.Context(), env, args, All()...)
	return status, out.String(), messages.String()
}

func TestATerminalGetsNoSecretUnaskedAndNoControlCharacterEver(t *testing.T) {
	file := filepath.Join(t.TempDir(), "v")
	plain := `{"entries":[{"title":"\u001b]0;x\u0007",` +
		`"fields":[{"key":"pin","value":"s3cret\u009b\r\nFake: line","type":"SECRET_TEXT"}]}]}`
	vaulttest.Must(t, os.WriteFile(file, vaulttest.Selvum(t, []byte(plain)), 0o600))
	for want, args := range map[string][]string{
		"\\x1b]0;x\\x07  [other]\n  PIN: ••••••••\n\n":                                    {"open", file},
		"\\x1b]0;x\\x07  [other]\n  PIN:\n    | s3cret\\u009b\\x0d\n    | Fake: line\n\n": {"open", file, "--reveal"},
		"\\x1b]0;x\\x07  [other]\n": {"list", file},
	} {
		if status, got, _ := onTerminal(t, []string{vaulttest.Words}, args...); status != 0 || got != want {
			t.Errorf("%v: %d, %q", args, status, got)
		}
	}
	for _, args := range [][]string{{"cat", file, "x"}, {"export", "--format", "csv", file}} {
		if status, got, _ := onTerminal(t, nil, args...); status != 2 || got != "" {
			t.Errorf("%v: %d, %q", args, status, got)
		}
	}
}

func TestCreateAsksTwice(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	for _, test := range []struct {
		answers []string
		status  int
	}{{[]string{"a", "b"}, 2}, {[]string{""}, 2}, {[]string{"a", "a"}, 0}, {nil, 1}} {
		status, _, stderr := onTerminal(t, test.answers, "create", "--format", "dvault", t.TempDir(), out)
		if status != test.status {
			t.Errorf("%q: %d, %s", test.answers, status, stderr)
		}
	}
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	manual := string(vaulttest.Read(t, "docs/command.md"))
	for _, command := range All() {
		status, help, _ := onTerminal(t, nil, "help", command.name)
		if status != 0 || !strings.Contains(manual, "rescate "+command.name) {
			t.Errorf("%s: %d", command.name, status)
		}
		for line := range strings.Lines(help) {
			if strings.HasPrefix(line, "  --") && !strings.Contains(manual, strings.Fields(line)[0]) {
				t.Errorf("the manual lacks %s", line)
			}
		}
	}
}

func TestProgressShowsTheCountAndTheTimeLeft(t *testing.T) {
	line := &statusLine{lang: message.English}
	line.report(progress.NearMisses, 100, 400)
	got := line.describe(10 * time.Second)
	if got != "Trying near misses: 100 of 400, about 30s left (Ctrl+C cancels)" {
		t.Error(got)
	}
	line.report(progress.Remembered, 200, 400) // it goes on from an earlier search
	line.report(progress.Remembered, 250, 400)
	if got := line.describe(10 * time.Second); !strings.Contains(got, "250 of 400, about 30s left") {
		t.Error(got)
	}
}

func TestProseBreaksBetweenWords(t *testing.T) {
	const prose = "año uno dos\ntres /a/very/long/path: "
	for columns, want := range map[int]string{
		0:  "año uno dos\n  tres /a/very/long/path: ",
		10: "año uno\n  dos\n  tres\n  /a/very/long/path: ",
	} {
		if got := wrap(prose, "  ", columns); got != want {
			t.Errorf("%d columns: %q", columns, got)
		}
	}
}

func TestCodesOnATerminalHideTheSecretOfAnAccountWithNone(t *testing.T) {
	file := filepath.Join(t.TempDir(), "codes.txt")
	links := "otpauth://hotp/%1B%5B2J:b%0Ac?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&counter=9\n" +
		"otpauth://yaotp/z?secret=JBSWY3DP&pin=1234\n"
	vaulttest.Must(t, os.WriteFile(file, []byte(links), 0o600))
	const start = "520489          #9  \\x1b[2J  b\\nc\n" +
		"-                   z\n" +
		"  Rescate cannot make codes of the kind “yaotp”.\n" +
		"  Give the secret, and any PIN, to an app that knows this kind.\n"
	for want, args := range map[string][]string{
		start + "  Secret: ••••••••\n  PIN: ••••••••\n": {"codes", file},
		start + "  Secret: JBSWY3DP\n  PIN: 1234\n":     {"codes", "--reveal", file},
	} {
		if status, got, _ := onTerminal(t, nil, args...); status != 0 || got != want {
			t.Errorf("%v: %d, %q", args, status, got)
		}
	}
}

func TestGetPrintsOneValueOrNone(t *testing.T) {
	file := filepath.Join(t.TempDir(), "export.json")
	const items = `
		{"type":1,"name":"Mail","login":{"username":"wren","password":" two\nlines\u001b "},
			"fields":[{"name":"PIN","value":"1"},{"name":"pin","value":"2"},{"name":"Año","value":"2019"}]},
		{"type":1,"name":"Gmail","login":{"username":"marta","password":"other"}},
		{"type":1,"name":"Forum","deletedDate":"2020-01-01T00:00:00Z","login":{"password":"old"}},
		{"type":2,"name":"Door","notes":"1234"}`
	// Written in one piece, this source file would hold a real export, and detection would rightly find it.
	export := `{"encrypted":false,"folders":[],"items":[` + items + `]}`
	vaulttest.Must(t, os.WriteFile(file, []byte(export), 0o600))
	for _, test := range []struct {
		args        []string
		status      int
		value, said string
	}{
		{[]string{"mail"}, 0, " two\nlines\x1b \n", ""},
		{[]string{"marta"}, 0, "other\n", "with those words is: Gmail"},
		{[]string{"mail", "--field", "Username"}, 0, "wren\n", ""},
		{[]string{"mail", "--field", "ano"}, 0, "2019\n", ""},
		{[]string{"mail", "--field", "pin"}, 0, "2\n", ""},
		{[]string{"mail", "--field", "Pin"}, 2, "", "several fields"},
		{[]string{"ail"}, 2, "", "  Gmail  [login]  marta\nrescate: 2 entries match"},
		{[]string{"bank"}, 1, "", "No entry matches"},
		{[]string{"forum"}, 1, "", "is deleted or old"},
		{[]string{"door"}, 1, "", "--field: Notes"},
		{[]string{" "}, 2, "", "The search is empty"},
	} {
		var out, said strings.Builder
		args := append([]string{"get", file}, test.args...)
		status := Run(t.Context(), Env{Stdout: &out, Stderr: &said}, args, All()...)
		if status != test.status || out.String() != test.value || !strings.Contains(said.String(), test.said) {
			t.Errorf("%q: %d, %q, %s", test.args, status, out.String(), said.String())
		}
	}
	if _, got, _ := onTerminal(t, nil, "get", file, "mail"); got != " two\nlines\\x1b \n" {
		t.Errorf("on a terminal: %q", got)
	}
}

func TestASearchedListKeepsEachAttachmentWithItsEntry(t *testing.T) {
	contents := &vault.Contents{Entries: []vault.Entry{{Title: "Car"}, {Title: "House"}}}
	format.Attach(contents, &contents.Entries[0], "title.pdf", nil)
	format.Attach(contents, &contents.Entries[1], "deed.pdf", nil)
	contents.Files[1].Path = "renamed"
	contents.Files = append(contents.Files, vault.File{Path: "photos/house.jpg"})

	got := selectMatches(contents, search.Parse("house"))
	if len(got.entries) != 1 || len(got.files) != 2 || got.places[0] != 1 {
		t.Fatalf("got %+v", got)
	}
	if path := got.files[got.entries[0].Attachments[0].File].Path; path != "renamed" {
		t.Errorf("its attachment is %s", path)
	}
	if contents.Entries[1].Attachments[0].File != 1 {
		t.Error("the vault's own entry has changed")
	}
}

func TestHelpStartsWithWhatToDo(t *testing.T) {
	_, help, _ := onTerminal(t, nil, "--help")
	if !strings.HasPrefix(help, "To get your secrets back:\n  rescate open PATH") || !strings.Contains(help, "Selvum") {
		t.Error(help)
	}
}
