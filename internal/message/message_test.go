package message

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rescate/core/vault"
)

var placeholder = regexp.MustCompile(`\{\d\}`)

func placeholders(message string) []string {
	return slices.Compact(slices.Sorted(slices.Values(placeholder.FindAllString(message, -1))))
}

// eachCall visits every call of package fault that has a literal code.
func eachCall(t *testing.T, visit func(constructor, code string, args int)) {
	err := fs.WalkDir(os.DirFS("../.."), ".", func(name string, _ fs.DirEntry, err error) error {
		if name == "node_modules" {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, 0)
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok && len(call.Args) > 0 {
				function := types.ExprString(call.Fun)
				if literal, ok := call.Args[0].(*ast.BasicLit); ok && (strings.HasPrefix(function, "fault.") || file.Name.Name == "fault" && !strings.Contains(function, ".")) {
					code, _ := strconv.Unquote(literal.Value)
					visit(strings.TrimPrefix(function, "fault."), code, len(call.Args)-1)
				}
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryCodeHasWordsAndEveryFailureSaysWhatToDo(t *testing.T) {
	unused := maps.Clone(english())
	delete(unused, "memory-ran-out") // the hosts raise it, once the core is dead
	eachCall(t, func(constructor, code string, args int) {
		message := english()[code]
		delete(unused, code)
		if message == "" || len(placeholders(message)) != args {
			t.Errorf("%s has %d arguments, and the words %q", code, args, message)
		} else if constructor != "Note" && code != "file-lost" && !strings.Contains(message, "\n") {
			t.Errorf("%s does not say what to do next", code)
		}
	})
	if len(unused) > 0 {
		t.Errorf("nothing says %v", slices.Collect(maps.Keys(unused)))
	}
}

func TestSpanishSaysAllThatEnglishDoes(t *testing.T) {
	spanish := spanish()
	if len(spanish) != len(english()) {
		t.Fatalf("es.json has %d messages of %d", len(spanish), len(english()))
	}
	for code, message := range english() {
		if other := spanish[code]; other == "" || other == message || !slices.Equal(placeholders(other), placeholders(message)) || strings.Count(other, "\n") != strings.Count(message, "\n") {
			t.Errorf("%s: %q", code, other)
		}
	}
}

func TestArgumentsStayText(t *testing.T) {
	if got := English.Note(vault.Note{Code: "wrote", Args: []string{"\x1b[2J{0}\n\u202e"}}); got != `Wrote \x1b[2J{0}\n\u202e.` {
		t.Errorf("got %s", got)
	}
}
