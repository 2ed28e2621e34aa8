package vaulttest

import (
	"encoding/json"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

// Unknown is the name of a member or an element that no app has written yet.
const Unknown = "somethingNew"

// A LeftOut checks that a reader shows every element of a vault, or else that its doc page lists the element.
// An element is shown if changing it changes what the reader gives.
type LeftOut struct {
	t        *testing.T
	listed   []string
	before   string
	reported map[string]bool
}

// NewLeftOut reads the names in backquotes under "What is not shown" in a format's doc page.
func NewLeftOut(t *testing.T, format string, unchanged *vault.Contents) *LeftOut {
	_, section, found := strings.Cut(string(Read(t, "docs/formats/"+format+".md")), "\n## What is not shown\n")
	if !found {
		t.Fatalf("the page of %s does not say what is not shown", format)
	}
	section, _, _ = strings.Cut(section, "\n## ")
	l := &LeftOut{t: t, before: shown(t, unchanged), reported: map[string]bool{}}
	for _, match := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(section, -1) {
		l.listed = append(l.listed, match[1])
	}
	return l
}

// shown leaves the original out, because only an export sees that.
func shown(t *testing.T, contents *vault.Contents) string {
	if contents == nil {
		return "refused"
	}
	visible := *contents
	visible.Original = nil
	encoded, err := json.Marshal(visible)
	Must(t, err)
	return string(encoded)
}

// IsListed reports whether the page names the element at some steps from the top, or one around it.
// A name there may have several steps, joined by slashes, and a star for any letters.
func (l *LeftOut) IsListed(steps []string) bool {
	return slices.ContainsFunc(l.listed, func(pattern string) bool {
		length := strings.Count(pattern, "/") + 1
		for start := 0; start+length <= len(steps); start++ {
			if matches, _ := path.Match(pattern, strings.Join(steps[start:start+length], "/")); matches {
				return true
			}
		}
		return false
	})
}

// Check takes what the reader gave once the element at steps was changed, or nil if it refused.
func (l *LeftOut) Check(steps []string, changed *vault.Contents) {
	l.t.Helper()
	name := strings.Join(steps, "/")
	if shown(l.t, changed) == l.before && !l.IsListed(steps) && !l.reported[name] {
		l.reported[name] = true
		l.t.Errorf("%s is passed over, and is not on the list of what is not shown", name)
	}
}

type parseFunc = func([]byte, *budget.Budget) (*vault.Contents, error)

// CheckJSONIsShown changes each value of a JSON plaintext in turn, and adds a new member to each object.
func CheckJSONIsShown(t *testing.T, format string, plain []byte, parse parseFunc) {
	t.Helper()
	document, err := jsontree.Parse(plain, budget.Separate())
	Must(t, err)
	unchanged, err := parse(plain, budget.Separate())
	Must(t, err)
	l := NewLeftOut(t, format, unchanged)

	var visit func(v *jsontree.Value, steps []string)
	try := func(v *jsontree.Value, changed jsontree.Value, steps []string) {
		original := *v
		*v = changed
		contents, _ := parse(document.Append(nil), budget.Separate())
		l.Check(steps, contents)
		*v = original
	}
	visit = func(v *jsontree.Value, steps []string) {
		if v.Key != "" {
			steps = append(slices.Clip(steps), v.Key)
		}
		switch v.Kind {
		case jsontree.String:
			try(v, jsontree.NewString(v.Key, "changed "+v.Text()), steps)
		case jsontree.Number:
			try(v, jsontree.NewNumber(v.Key, int(v.Uint()%1000)+77), steps)
		case jsontree.Bool:
			try(v, jsontree.NewBool(v.Key, !v.True()), steps)
		case jsontree.Object:
			try(v, v.With(jsontree.NewString(Unknown, "new")), append(slices.Clip(steps), Unknown))
		}
		for i := range v.Items {
			visit(&v.Items[i], steps)
		}
	}
	visit(&document, nil)
}
