package message

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/detect/locked"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

func placeholders(message string) []string {
	return slices.Compact(slices.Sorted(slices.Values(placeholder.FindAllString(message, -1))))
}

// A use is a call of package fault with a literal code.
type use struct {
	file, constructor, code string
	args                    int
}

func usesOfCodes(t *testing.T) (uses []use) {
	for name, file := range vaulttest.GoSource(t, token.NewFileSet()) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		for node := range ast.Preorder(file) {
			call, isCall := node.(*ast.CallExpr)
			if !isCall || len(call.Args) == 0 {
				continue
			}
			constructor, isFault := strings.CutPrefix(types.ExprString(call.Fun), "fault.")
			isFault = isFault || file.Name.Name == "fault" && !strings.Contains(constructor, ".")
			if literal, isLiteral := call.Args[0].(*ast.BasicLit); isLiteral && isFault {
				code, _ := strconv.Unquote(literal.Value)
				uses = append(uses, use{name, constructor, code, len(call.Args) - 1})
			}
		}
	}
	for _, kind := range locked.Kinds {
		note := fault.NoteOf(kind.Reason("name"))
		uses = append(uses, use{"internal/detect/locked/table.go", "Unsupported", note.Code, len(note.Args)})
	}
	return uses
}

// catalogs returns each catalog of one language, by the folder whose code may use it.
func catalogs(fileName string) map[string]catalog {
	all := map[string]catalog{"": readJSON[catalog](shared, fileName)}
	all["internal/detect/locked/"] = readJSON[catalog](locked.Messages, fileName)
	for _, f := range detect.Formats {
		all["internal/format/apps/"+f.Name+"/"] = readJSON[catalog](f.Messages, fileName)
	}
	return all
}

func TestEveryCodeHasAMessageAndEveryFailureSaysWhatToDo(t *testing.T) {
	for _, u := range usesOfCodes(t) {
		message := English.Phrases()[u.code]
		if message == "" || len(placeholders(message)) != u.args {
			t.Errorf("%s has %d arguments, and the message %q", u.code, u.args, message)
		}
		if u.constructor != "Note" && u.code != "file-lost" && !strings.Contains(message, "\n") {
			t.Errorf("%s does not say what to do next", u.code)
		}
	}
}

func TestEveryMessageIsUsedAndAFormatsOwnOnlyByThatFormat(t *testing.T) {
	// The hosts raise this one, once the core is dead.
	uses := append(usesOfCodes(t), use{code: "memory-ran-out"})
	for folder, c := range catalogs("en.json") {
		unused := maps.Clone(c.Messages)
		for _, u := range uses {
			if c.Messages[u.code] != "" && !strings.HasPrefix(u.file, folder) {
				t.Errorf("%s uses %s, which belongs to %s", u.file, u.code, folder)
			}
			delete(unused, u.code)
		}
		for code := range unused {
			t.Errorf("nothing says %s", code)
		}
	}
}

func TestNoCatalogOverridesAnother(t *testing.T) {
	for _, fileName := range []string{"en.json", "es.json"} {
		owners := map[string]string{}
		for folder, c := range catalogs(fileName) {
			own := map[string]string{}
			c.addTo(own, strings.NewReplacer())
			for key := range own {
				if other, taken := owners[key]; taken {
					t.Errorf("%s: %q and %q both have %s: keep it in the shared catalog", fileName, folder, other, key)
				}
				owners[key] = folder
			}
		}
	}
}

func TestAdviceThatRepeatsIsShared(t *testing.T) {
	for _, fileName := range []string{"en.json", "es.json"} {
		counts := map[string]int{}
		for _, c := range catalogs(fileName) {
			for _, message := range c.Messages {
				if _, advice, found := strings.Cut(message, "\n"); found && !strings.HasPrefix(advice, "{") {
					counts[advice]++
				}
			}
		}
		for advice, count := range counts {
			if count > 2 {
				t.Errorf("%s says %q %d times: name it under advice", fileName, advice, count)
			}
		}
	}
}

func TestSpanishSaysAllThatEnglishDoes(t *testing.T) {
	english, spanish := English.Phrases(), Spanish.Phrases()
	for key, inEnglish := range english {
		inSpanish := spanish[key]
		isName := strings.HasPrefix(key, "type.")
		translated := inSpanish != "" && (inSpanish != inEnglish || isName)
		sameLines := strings.Count(inSpanish, "\n") == strings.Count(inEnglish, "\n")
		if !translated || !sameLines || !slices.Equal(placeholders(inSpanish), placeholders(inEnglish)) {
			t.Errorf("%s: %q", key, inSpanish)
		}
	}
	for key := range spanish {
		if english[key] == "" && !strings.HasPrefix(key, "label.") {
			t.Errorf("only Spanish has %s", key)
		}
	}
}

func TestMessagesNameEveryFormat(t *testing.T) {
	for _, language := range []Language{English, Spanish} {
		got := language.Note(vault.Note{Code: "not-a-vault", Args: []string{"x"}})
		for _, f := range detect.Formats {
			if !strings.Contains(got, " "+f.DisplayName) {
				t.Errorf("no %s in %s", f.DisplayName, got)
			}
		}
	}
}

func TestArgumentsStayText(t *testing.T) {
	got := English.Note(vault.Note{Code: "wrote", Args: []string{"\x1b[2J{0}{formats}\n\u202e"}})
	if got != `Wrote \x1b[2J{0}{formats}\n\u202e.` {
		t.Errorf("got %s", got)
	}
}

func TestEveryCalmCodeHasAMessage(t *testing.T) {
	for _, code := range CalmCodes() {
		if English.Phrases()[code] == "" {
			t.Errorf("there is no %s", code)
		}
	}
}

func TestEveryKindOfLockedFileHasAName(t *testing.T) {
	unused := readJSON[catalog](locked.Messages, "en.json").Kinds
	for _, kind := range append([]*locked.Kind{{ID: locked.PartOfVault}}, locked.Kinds...) {
		if unused[kind.ID] == "" {
			t.Errorf("%s has no name, or is in the table twice", kind.ID)
		}
		delete(unused, kind.ID)
	}
	for id := range unused {
		t.Errorf("there is no kind %s", id)
	}
}
