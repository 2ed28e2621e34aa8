package cli

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/kit/release"
	"rescate/internal/kit/stick"
	"rescate/internal/message"
	"rescate/internal/output/export"
)

// A person answers the guide. An answer that starts with # names the line of a menu or list to pick.
type person struct {
	t        *testing.T
	language message.Language
	home     string
	answers  []string
	screen   strings.Builder
}

func newPerson(t *testing.T) *person {
	p := &person{t: t, home: t.TempDir()}
	t.Setenv("HOME", p.home)
	return p
}

func (p *person) answer(label string, echo bool) (string, error) {
	p.screen.WriteString(label)
	if len(p.answers) == 0 {
		return "", context.Canceled
	}
	typed := p.answers[0]
	p.answers = p.answers[1:]
	if wanted, isChoice := strings.CutPrefix(typed, "#"); isChoice {
		lines := regexp.MustCompile(`(?m)^ +(\d+)\. .*`+regexp.QuoteMeta(wanted)).
			FindAllStringSubmatch(p.screen.String(), -1)
		if lines == nil {
			p.t.Fatalf("no choice %q in:\n%s", wanted, &p.screen)
		}
		typed = lines[len(lines)-1][1]
	}
	if echo {
		p.screen.WriteString(typed)
	}
	p.screen.WriteString("\n")
	return typed, nil
}

// run gives the answers, and then presses Ctrl+C.
func (p *person) run(args []string, wantStatus int, answers ...string) {
	p.t.Helper()
	p.answers = answers
	p.screen.Reset()
	status := Main(p.t.Context(), Env{
		Stdout: &p.screen, Stderr: &p.screen, StdoutIsTerminal: true, StderrIsTerminal: true, Language: p.language,
		Prompt:    func(_ context.Context, label string) (string, error) { return p.answer(label, false) },
		ReadLine:  func(_ context.Context, label string) (string, error) { return p.answer(label, true) },
		Stoppable: func(ctx context.Context) (context.Context, func()) { return context.WithCancel(ctx) },
	}, args)
	if status != wantStatus || len(p.answers) > 0 {
		p.t.Fatalf("status %d, with %q left to say, after:\n%s", status, p.answers, &p.screen)
	}
}

// saw checks that the texts were shown, in that order.
func (p *person) saw(texts ...string) {
	p.t.Helper()
	rest := p.screen.String()
	for _, text := range texts {
		var found bool
		_, rest, found = strings.Cut(rest, text)
		if !found {
			p.t.Fatalf("no %q in its place in:\n%s", text, &p.screen)
		}
	}
}

func (p *person) neverSaw(texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		if strings.Contains(p.screen.String(), text) {
			p.t.Errorf("%q is in:\n%s", text, &p.screen)
		}
	}
}

func (p *person) saved(name string) string { return filepath.Join(p.home, "rescate-recovered", name) }

func absolute(t *testing.T, name string) string {
	path, err := filepath.Abs(vaulttest.Path(t, name))
	vaulttest.Must(t, err)
	return path
}

func caseFolder(t *testing.T, id string) []string {
	return []string{absolute(t, "testdata/vaults/"+id+"/vault")}
}

func sample(t *testing.T) (paths []string, passphrase string) {
	typed := strings.TrimSpace(string(vaulttest.Read(t, "testdata/sample/passphrase.txt")))
	return []string{absolute(t, "testdata/sample/vault.dat")}, typed
}

func TestTheGuideShowsASecretOnlyOnRequest(t *testing.T) {
	p := newPerson(t)
	paths, passphrase := sample(t)
	p.run(
		paths,
		0,
		"wrong",
		"9",
		"x",
		"#Try again, and show",
		"still wrong",
		"1",
		passphrase,
		"#List everything",
		"#Email, second step",
		"#Back to the list",
		"#Wallet words",
		"#Back to the menu",
		"#Quit",
		"",
	)
	p.saw(
		"does not open",
		"still wrong",
		"The vault is open. Entries: 8",
		"One-time code: ",
		" s more",
		mask,
		"Press Enter to finish",
	)
	p.neverSaw(passphrase, "picnic", "JBSWY", "--")

	p.run(
		paths,
		0,
		passphrase,
		"#Search",
		"nothing like it",
		"#Search",
		"MAIL.EXÁMPLE",
		"1",
		"#Show its secrets",
		"#Back to the menu",
		"#Quit",
		"",
	)
	p.saw("Nothing matches", "Password: "+mask, "Password: Olive-1l0O river 42")
	p.neverSaw("Wallet words")
}

func TestTheGuideSavesAndExportsWithoutOverwriting(t *testing.T) {
	p := newPerson(t)
	paths, passphrase := sample(t)
	elsewhere := filepath.Join(t.TempDir(), "my papers")
	p.run(paths, 0, passphrase, "#Save all files", "'"+elsewhere+"' ",
		"#Export the entries", "#KeePass", "", "new", "new",
		"#Export the entries", "#CSV", "", "#Export the entries", "#CSV", "", "#Quit", "")
	p.saw(
		"Saved, NOT encrypted: "+elsewhere,
		"Wrote "+p.saved("rescate.kdbx"),
		"NOT encrypted",
		"Wrote "+p.saved("rescate (2).csv"),
	)
	if letters, _ := filepath.Glob(filepath.Join(elsewhere, "*/*/letter.txt")); len(letters) != 1 {
		t.Errorf("found %v", letters)
	}
	p.run([]string{p.saved("rescate.kdbx")}, 0, "new", "", "#Quit", "")
	p.saw("Entries: 8")
}

func TestTheGuideFindsASticksOwnVaults(t *testing.T) {
	p, dir := newPerson(t), t.TempDir()
	locksum := vaulttest.Load(t, "locksum/lsv1-scrypt")
	built := fstest.MapFS{
		release.Page:    {Data: vaulttest.Read(t, "testdata/golden/kit-v1.html")[:103]},
		release.Notices: {},
	}
	files := locksum.Vault.With("vault.dat", vaulttest.Read(t, "testdata/sample/vault.dat"))
	content := stick.Content{Built: built, Command: os.Args[0], Vaults: files.Sources()}
	content.Label.Note = "Ask Marta"
	content.Confirm = func(context.Context, []vault.Source) error { return nil }
	_, err := stick.Make(t.Context(), dir, content, false)
	vaulttest.Must(t, err)
	for _, current := range []string{dir, filepath.Join(dir, "programs")} {
		t.Chdir(current)
		p.run(nil, 0, "#(Locksum)", locksum.Passphrase, "#Open another vault", "#Quit", "")
		p.saw("Ask Marta", "Which vault?", "3. Another file or folder", "Entries: 5", "Which vault?")
	}
}

func TestTheGuideLooksNearbyAndThenAsks(t *testing.T) {
	p := newPerson(t)
	fordan := vaulttest.Load(t, "fordan/chacha20")
	folder := caseFolder(t, "fordan/chacha20")[0]
	headers, _ := filepath.Glob(filepath.Join(folder, "*/vault.fvh"))
	t.Chdir(filepath.Dir(append(headers, filepath.Join(folder, "vault.fvh"))[0]))
	p.run(nil, 0, "#(Fordan)", fordan.Passphrase, "#Save all files", "", "#Quit", "")
	p.saw("files, NOT encrypted, in " + p.saved(""))

	t.Chdir(t.TempDir())
	p.run(nil, 1, "missing.kdbx", "", "")
	p.saw("Drag the vault’s file", "missing.kdbx could not be read", "Drag the vault’s file", "Press Enter to finish")
}

func TestTheGuideGetsAMissingCompanion(t *testing.T) {
	p := newPerson(t)
	locksum := vaulttest.Load(t, "locksum/lsv2-scrypt")
	folder := caseFolder(t, "locksum/lsv2-scrypt")[0]
	alone := []string{filepath.Join(folder, "encrypted_data.bin")}
	p.run(alone, 0, "#Look in the whole folder", locksum.Passphrase, "#Quit", "")
	p.saw("salt.bin", "Entries: 5")
	p.run(alone, 0, "#Add a file", filepath.Join(folder, "salt.bin"), locksum.Passphrase, "#Quit", "")
	p.run(alone, 6, "#Quit", "")
}

func TestTheGuideAsksForKeyFilesAndIdentities(t *testing.T) {
	p := newPerson(t)
	keyOf := func(id string) string {
		return absolute(t, "testdata/vaults/"+id+"/"+vaulttest.Load(t, id).KeyFileName)
	}
	const keepass, age = "kdbx/v40-aeskdf-keyfile-32-bytes", "age/identity-file"
	passphrase := vaulttest.Load(t, keepass).Passphrase
	p.run(caseFolder(t, keepass), 0, passphrase, "", "1", passphrase, "no such key", keyOf(keepass), "#Quit", "")
	p.saw("does not open", "no such key could not be read", "The vault is open")
	p.run(caseFolder(t, age), 0, keyOf(age), "#Quit", "")
	key := regexp.MustCompile(`AGE-SECRET-KEY-\w+`).FindString(string(vaulttest.Load(t, age).KeyFile))
	p.run(caseFolder(t, age), 0, "", key, "#Quit", "")
	p.neverSaw(key)
}

func TestTheGuideTriesNearMissesAndRepairs(t *testing.T) {
	p := newPerson(t)
	mistyped := strings.Replace(vaulttest.Words, "duck", "dqck", 1)
	p.run(
		caseFolder(t, "repair/one-bit-flipped"),
		0,
		mistyped,
		"#Try near misses",
		"#Repair it",
		"#Save a repaired copy",
		"",
		"#Show the right",
		"#Quit",
		"",
	)
	p.saw("do not open", "is damaged", "has been repaired", "Wrote ", "is: "+vaulttest.Words)
	p.run([]string{p.saved("")}, 0, vaulttest.Words, "#Quit", "")
	p.neverSaw("repaired")

	p.run(caseFolder(t, "repair/tail-lost"), 4, "#Repair it", vaulttest.Words, "#List everything", "0", "#Quit", "")
	p.saw("bytes shorter", "Entries: 5", "UNVERIFIED")

	const inAFile = "repair/one-byte-changed-in-page"
	p.run(
		caseFolder(t, inAFile),
		0,
		vaulttest.Load(t, inAFile).Passphrase,
		"#Save all files",
		t.TempDir(),
		"#Repair it",
		"#Save all files",
		t.TempDir(),
		"#Quit",
		"",
	)
	p.saw("was not recovered", "has been repaired", "Save a repaired copy")
}

func TestTheGuideListsAScreenfulAtATime(t *testing.T) {
	p := newPerson(t)
	const id = "dvault/small-pages"
	p.run(
		caseFolder(t, id),
		0,
		vaulttest.Load(t, id).Passphrase,
		"#List everything",
		"",
		"200",
		"#Save this file",
		"",
		"0",
		"#Quit",
		"",
	)
	p.saw("  20. ", "180 more", "  40. ", "160 more", "Saved, NOT encrypted: ", "  21. ")
	p.neverSaw("  41. ")
}

func TestCtrlCAtAnyQuestionEndsTheGuideAndWritesNothing(t *testing.T) {
	p := newPerson(t)
	paths, passphrase := sample(t)
	answers := []string{passphrase, "#List everything", "#Letter  [document]", "#Save its attachments"}
	for given := range len(answers) + 1 {
		p.run(paths, 1, answers[:given]...)
		p.saw("Cancelled")
	}
	if written, err := os.ReadDir(p.home); err != nil || len(written) > 0 {
		t.Errorf("wrote %v, %v", written, err)
	}
}

func TestTheGuideSpeaksSpanish(t *testing.T) {
	p := newPerson(t)
	p.language = message.Spanish
	paths, passphrase := sample(t)
	p.run(paths, 0, "no", "1", passphrase, "#Ver la lista", "#Electricity", "#Volver al menú", "#Salir", "")
	p.saw("Esa contraseña no abre", "La bóveda está abierta. Entradas: 8", "Contraseña: "+mask, "Pulsa Intro")
}

func TestOnlyPathsOnATerminalAreGuided(t *testing.T) {
	p := newPerson(t)
	paths, _ := sample(t)
	p.run([]string{"opne"}, 2)
	p.saw(`"opne" is neither a command nor a file`)
	p.run(append(paths, "--json"), 2)
	p.run([]string{"version"}, 0)
	var screen strings.Builder
	status := Main(t.Context(), Env{Stdout: &screen, Stderr: &screen}, paths)
	if status != 2 || !strings.Contains(screen.String(), "There is no command") {
		t.Errorf("off a terminal: %d, %s", status, &screen)
	}
}

func TestADraggedPathIsUnquoted(t *testing.T) {
	for _, test := range []struct {
		line, want string
		separator  byte
	}{
		{`"C:\My Vaults\a.kdbx"`, `C:\My Vaults\a.kdbx`, '\\'},
		{`\\server\a.kdbx`, `\\server\a.kdbx`, '\\'},
		{`~\a.kdbx`, `HOME\a.kdbx`, '\\'},
		{`/My\ Vaults/a\ \(1\).kdbx`, `/My Vaults/a (1).kdbx`, '/'},
		{`'/Ana'\''s/a.kdbx'`, `/Ana's/a.kdbx`, '/'},
		{`file:///My%20Vaults/a%C3%B1o`, `/My Vaults/año`, '/'},
		{`~/.locksum`, `HOME/.locksum`, '/'},
		{`~ana`, `~ana`, '/'},
		{`"`, `"`, '/'},
		{``, ``, '/'},
	} {
		if got := unquote(test.line, "HOME", test.separator); got != test.want {
			t.Errorf("%s gave %s", test.line, got)
		}
	}
}

func TestEarlierVersionsAreShownUnderTheirEntry(t *testing.T) {
	const id = "kdbx/v41-aeskdf-recycle-bin"
	p := newPerson(t)
	toVersions := []string{vaulttest.Load(t, id).Passphrase, "", "#List", "#bobbin-762", "#Show its earlier versions"}
	quit := []string{"#Back to the menu", "#Quit", ""}
	p.run(caseFolder(t, id), 0, slices.Concat(toVersions, quit)...)
	p.neverSaw("-1_YER_hRRIYTcY9", "0E79Q10ky5IalpDI")
	p.run(caseFolder(t, id), 0, slices.Concat(toVersions, []string{"#Show its secrets"}, quit)...)
	p.saw("-1_YER_hRRIYTcY9", "0E79Q10ky5IalpDI")
	p.neverSaw("TS7zi38dB2HRtx5_")
}

func TestTheGuideHasWordsForEveryExport(t *testing.T) {
	labels := (&guide{}).exportLabels()
	for _, kind := range export.Kinds {
		if !slices.ContainsFunc(labels, func(labelled [2]string) bool { return labelled[0] == kind.Name }) {
			t.Errorf("there are none for %s", kind.Name)
		}
	}
}
