package keepass_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"rescate/internal/format/apps/kdbx"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// Whether an element is shown is checked on real databases, with a child of a new name in each
// element, and on one that has every child that the reader knows.
func TestNothingIsPassedOver(t *testing.T) {
	for _, id := range []string{"kdbx/v31-everyday", "kdbx/v41-aeskdf-recycle-bin", "kdbx/v40-argon2d-aes"} {
		stored := vaulttest.Open(t, kdbx.Format, vaulttest.Load(t, id)).Original.(*keepass.Document)
		file, err := stored.Parse(budget.Separate())
		vaulttest.Must(t, err)
		document := &xmltree.Element{}
		document.Append(file)
		checkIsShown(t, document, stored.Attachments)
	}
	document := &xmltree.Element{}
	addKnownChildren(document.Add("KeePassFile", ""), nil)
	checkIsShown(t, document, nil)
}

func addKnownChildren(parent *xmltree.Element, around []string) {
	around = append(slices.Clip(around), parent.Name)
	for _, name := range slices.Sorted(slices.Values(keepass.KnownChildren[parent.Name])) {
		switch {
		case slices.Contains(around, name):
		case keepass.KnownChildren[name] != nil:
			addKnownChildren(parent.Add(name, ""), around)
		case name == "Expires":
			parent.Add(name, "True")
		default:
			parent.Add(name, "AAAA")
		}
	}
}

func checkIsShown(t *testing.T, document *xmltree.Element, attachments map[string][]byte) {
	l := vaulttest.NewLeftOut(t, "kdbx", keepass.Read(document.Child("KeePassFile"), maps.Clone(attachments),
		budget.Separate()))
	check := func(steps []string) {
		if !l.IsListed(steps) {
			l.Check(steps, keepass.Read(document.Child("KeePassFile"), maps.Clone(attachments), budget.Separate()))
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
	isUnusedExpiry := e.Name == "ExpiryTime" && parent.Value("Expires") != "True"
	return strings.TrimSpace(e.Text) != "" && !isBareName && !isUnusedExpiry
}

func otherText(text string) string {
	switch {
	case text == "True":
		return "False"
	case text == "False":
		return "True"
	case !keepass.ParseTime(text).IsZero():
		return keepass.BinaryTime(keepass.ParseTime(text).Add(time.Hour))
	}
	return "BBBB" + text
}
