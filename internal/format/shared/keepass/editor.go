package keepass

import (
	"cmp"
	"fmt"

	"rescate/internal/text/xmltree"
)

// An editor adds to an Entry element. KeePassXC refuses a database in which two
// strings of one entry share a name, so it numbers namesakes.
type editor struct {
	entry          *xmltree.Element
	strings, files names
}

// names holds the highest number that each name has been given.
type names map[string]int

// unique compares names as they will be written.
func (n names) unique(wanted string) string {
	wanted = cmp.Or(wanted, "_")
	name := wanted
	for n[forXML(name)] > 0 {
		n[forXML(wanted)]++
		name = fmt.Sprintf("%s (%d)", wanted, n[forXML(wanted)])
	}
	n[forXML(name)] = 1
	return name
}

func edit(entry *xmltree.Element) editor {
	e := editor{entry: entry, strings: names{}, files: names{}}
	for pair := range entry.All("String") {
		if key := pair.Child("Key"); key != nil && key.Text != "" {
			key.Text = e.strings.unique(key.Text)
		}
	}
	for pair := range entry.All("Binary") {
		e.files[forXML(pair.Value("Key"))] = 1
	}
	return e
}

// addString returns the name that the string got.
func (e editor) addString(name, value string, protected bool) string {
	name = e.strings.unique(name)
	pair := e.entry.Add("String", "")
	pair.Add("Key", name)
	stored := pair.Add("Value", value)
	if protected {
		stored.Attributes = protectedAttribute
	}
	return name
}

func (e editor) addFile(name, reference string) {
	pair := e.entry.Add("Binary", "")
	pair.Add("Key", e.files.unique(name))
	pair.Add("Value", "").Attributes = reference
}

// setAside renames a string, if there is one, so that no program acts on it.
func (e editor) setAside(name string) {
	for pair := range e.entry.All("String") {
		if pair.Value("Key") == name {
			pair.Child("Key").Text = e.strings.unique(name + " (original)")
			if value := pair.Child("Value"); value != nil && holdsKey(name) {
				value.Attributes = protectedAttribute // its name no longer marks it as a secret
			}
		}
	}
	delete(e.strings, name)
}

// setString adds a string under that very name.
func (e editor) setString(name, value string, protected bool) {
	e.setAside(name)
	e.addString(name, value, protected)
}
