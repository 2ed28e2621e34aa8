package safename

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func plan(stored []string) []string {
	return Plan(len(stored), func(i int) string { return stored[i] })
}

func TestNames(t *testing.T) {
	var stored, want []string
	for _, pair := range [][2]string{
		{"/docs/señal.txt", "docs/señal.txt"}, {"../../up", "_/_/up"}, {`C:\x`, "C__x"}, {"a?", "a_ (2)"}, {"a_", "a_"},
		{"con.txt", "_con.txt"}, {"LPT¹", "_LPT¹"}, {"console", "console"},
		{"dot. ", "dot_"}, {"", "_ (2)"}, {"\x1b[2J\u202e", "_[2J_"},
		{"Read.me", "Read.me"}, {"READ.ME", "READ (2).ME"},
		{"caf\u00e9", "caf\u00e9"}, {"cafe\u0301", "cafe\u0301 (2)"},
		{"both", "both"}, {"both/inner", "both (2)/inner"}, {"DOCS/x", "DOCS (2)/x"},
	} {
		stored, want = append(stored, pair[0]), append(want, pair[1])
	}
	if got := plan(stored); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func FuzzPlan(f *testing.F) {
	f.Add("a/b\na\nA/B\n../x\nnul\na (2)\n" + strings.Repeat("é", 300) + ".txt\n" + strings.Repeat("deep/", 500))
	f.Fuzz(func(t *testing.T, lines string) {
		isFile := map[string]bool{}
		for _, name := range plan(strings.Split(lines, "\n")) {
			if _, taken := isFile[fold(name)]; taken || !fs.ValidPath(name) || len(name) > 900 ||
				!utf8.ValidString(name) {
				t.Fatalf("%q", name)
			}
			for step := range strings.SplitSeq(name, "/") {
				if len(step+".partial") > 255 || strings.ContainsAny(step, "<>:\"\\|?*\x00") ||
					strings.TrimRight(step, ". ") != step ||
					isDevice(step) {
					t.Fatalf("%q", step)
				}
			}
			for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
				if isFile[fold(dir)] {
					t.Fatalf("%q is a file too", dir)
				}
				isFile[fold(dir)] = false
			}
			isFile[fold(name)] = true
		}
	})
}
