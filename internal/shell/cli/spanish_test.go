package cli

import (
	"encoding/json"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/message"
)

// englishTexts returns every literal that is given to be translated, and the help of every command.
func englishTexts(t *testing.T) (texts []string) {
	sources, err := filepath.Glob("*.go")
	vaulttest.Must(t, err)
	for _, name := range sources {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		vaulttest.Must(t, err)
		for node := range ast.Preorder(file) {
			if text, found := translatedLiteral(node); found {
				texts = append(texts, text)
			}
		}
	}
	for _, command := range All() {
		flags := flag.NewFlagSet("", flag.ContinueOnError)
		command.define(flags)
		flags.VisitAll(func(f *flag.Flag) { texts = append(texts, f.Usage) })
		texts = append(texts, command.summary, command.details)
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

func translatedLiteral(node ast.Node) (string, bool) {
	call, isCall := node.(*ast.CallExpr)
	if !isCall || len(call.Args) == 0 {
		return "", false
	}
	method, isMethod := call.Fun.(*ast.SelectorExpr)
	literal, isLiteral := call.Args[0].(*ast.BasicLit)
	if !isMethod || !isLiteral || method.Sel.Name != "Text" && method.Sel.Name != "tell" {
		return "", false
	}
	text, err := strconv.Unquote(literal.Value)
	return text, err == nil
}

func TestSpanishHasEveryTextWithItsArgumentsAndFlags(t *testing.T) {
	var spanish map[string]string
	vaulttest.Must(t, json.Unmarshal(vaulttest.Read(t, "internal/message/command.es.json"), &spanish))
	fixed := regexp.MustCompile("\\{\\d\\}|--[a-z-]+|`[A-Z]+`| $")
	parts := func(text string) []string { return slices.Sorted(slices.Values(fixed.FindAllString(text, -1))) }
	for _, english := range englishTexts(t) {
		if spanish[english] == "" || !slices.Equal(parts(spanish[english]), parts(english)) {
			t.Errorf("%q: %q", english, spanish[english])
		}
		delete(spanish, english)
	}
	for unused := range spanish {
		t.Errorf("nothing says %q", unused)
	}
}

func TestSpanishIsSpokenOnlyToATerminalAndNeverInJSON(t *testing.T) {
	sample := vaulttest.Path(t, "testdata/sample/vault.dat")
	run := func(onTerminal bool, passphrase string, args ...string) string {
		var out strings.Builder
		env := Env{Stdin: strings.NewReader(passphrase), Stdout: &out, Stderr: &out, Language: message.Spanish}
		env.StdoutIsTerminal, env.StderrIsTerminal = onTerminal, onTerminal
		Main(t.Context(), env, append(args, "--passphrase-file", "-", sample))
		return out.String()
	}
	right := string(vaulttest.Read(t, "testdata/sample/passphrase.txt"))
	for want, got := range map[string]string{
		"  Contraseña: ••••••••\n":            run(true, right, "open"),
		"  Password: t7#Kq9":                  run(false, right, "open"),
		"rescate: Esa contraseña no abre":     run(true, "no", "open"),
		"rescate: That passphrase does not":   run(false, "no", "open"),
		`"That passphrase does not open this`: run(true, "no", "open", "--json"),
		"Uso: rescate open":                   run(true, "", "open", "--help"),
		"Usage: rescate open":                 run(false, "", "open", "--help"),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}
