package kdbx

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"rescate/internal/format/vaulttest"
	"rescate/internal/text/xmltree"
)

// Whether an element is shown is checked on real databases, with a child of a new name in each
// element, and on one that has every child that the reader knows.
func TestNothingIsPassedOver(t *testing.T) {
	for _, id := range []string{"kdbx/v31-everyday", "kdbx/v41-aeskdf-recycle-bin", "kdbx/v40-argon2d-aes"} {
		stored := vaulttest.Open(t, Format, vaulttest.Load(t, id)).Original.(*original)
		document, err := stored.parse()
		vaulttest.Must(t, err)
		checkIsShown(t, document, stored.attachments)
	}
	document := &xmltree.Element{}
	addKnownChildren(document.Add("KeePassFile", ""), nil)
	checkIsShown(t, document, nil)
}

func addKnownChildren(parent *xmltree.Element, around []string) {
	around = append(slices.Clip(around), parent.Name)
	for _, name := range slices.Sorted(maps.Keys(knownChildren[parent.Name])) {
		switch {
		case slices.Contains(around, name):
		case knownChildren[name] != nil:
			addKnownChildren(parent.Add(name, ""), around)
		case name == "Expires":
			parent.Add(name, "True")
		default:
			parent.Add(name, "AAAA")
		}
	}
}

func checkIsShown(t *testing.T, document *xmltree.Element, attachments map[string][]byte) {
	l := vaulttest.NewLeftOut(t, "kdbx", readDocument(document, maps.Clone(attachments)))
	check := func(steps []string) {
		if !l.IsListed(steps) {
			l.Check(steps, readDocument(document, maps.Clone(attachments)))
		}
	}
	var visit func(parent *xmltree.Element, steps []string)
	visit = func(parent *xmltree.Element, steps []string) {
		for e := range parent.Children() {
			steps := append(slices.Clip(steps), e.Name)
			if e.HasChildren() {
				visit(e, steps)
				e.Add(vaulttest.Unknown, "new")
				check(append(steps, vaulttest.Unknown))
				e.Remove(func(child *xmltree.Element) bool { return child.Name == vaulttest.Unknown })
				continue
			}
			if original := e.Text; isInEffect(parent, e) {
				e.Text = otherText(original)
				check(steps)
				e.Text = original
			}
		}
	}
	visit(document, nil)
}

// isInEffect is false for what holds no value: an empty element, a string with only a name, an expiry that is off.
func isInEffect(parent, e *xmltree.Element) bool {
	isBareName := e.Name == "Key" && parent.Name == "String" && parent.Value("Value") == ""
	isUnusedExpiry := e.Name == "ExpiryTime" && !isTrue(parent.Value("Expires"))
	return strings.TrimSpace(e.Text) != "" && !isBareName && !isUnusedExpiry
}

func otherText(text string) string {
	switch {
	case text == "True":
		return "False"
	case text == "False":
		return "True"
	case !parseTime(text).IsZero():
		return binaryTime(parseTime(text).Add(time.Hour))
	}
	return "BBBB" + text
}
