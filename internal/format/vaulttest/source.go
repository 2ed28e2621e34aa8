package vaulttest

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"strings"
	"testing"
)

// GoSource parses every Go file of the project, and returns them by their paths from its root.
func GoSource(tb testing.TB, positions *token.FileSet) map[string]*ast.File {
	project := os.DirFS(Path(tb, "."))
	files := map[string]*ast.File{}
	err := fs.WalkDir(project, ".", func(name string, _ fs.DirEntry, err error) error {
		if name == "node_modules" {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") {
			return err
		}
		files[name], err = parser.ParseFile(positions, name, Read(tb, name), parser.ParseComments)
		return err
	})
	Must(tb, err)
	return files
}
