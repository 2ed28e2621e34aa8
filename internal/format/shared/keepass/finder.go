package keepass

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/repair/inflate"
	"rescate/internal/text/xmltree"
)

// A finder takes the whole entries out of one piece of XML, whose start and end may be anywhere.
// An entry is parsed by itself, from its first tag to its last, so no value can pass to another.
type finder struct {
	*database
	values []*masked
	groups []openGroup // from the root group inwards, as far as the piece has shown them
	// held are entries with no history. They are earlier versions, if the end of a history follows them.
	held      []*xmltree.Element
	heldDepth int
}

type openGroup struct {
	name  string
	state vault.State
}

var landmarks = regexp.MustCompile(`</?(?:Entry|Group|History)>|<RecycleBinUUID>|<Binary ID=`)

func (f *finder) findIn(text string) {
	start, open := 0, 0 // of the entry that is being passed
	for _, at := range landmarks.FindAllStringIndex(text, -1) {
		tag, rest := text[at[0]:at[1]], text[at[0]:]
		switch {
		case f.budget.Err() != nil:
			return
		case tag == "<Entry>":
			if open == 0 {
				start = at[0]
			}
			open++
		case tag == "</Entry>" && open > 0:
			open--
			if open == 0 {
				f.take(f.parse(text[start:at[1]]), depthOf(text[:start]))
			}
		case tag == "</History>" && open == 0:
			f.release(true)
		case tag == "<Group>", tag == "</Group>":
			open = 0 // no entry holds a group
			f.release(false)
			f.passGroup(tag, rest, depthOf(text[:at[0]]))
		case tag == "<RecycleBinUUID>":
			f.recycleBin, _, _ = strings.Cut(text[at[1]:], "<")
		case tag == "<Binary ID=":
			f.takeAttachment(rest)
		}
	}
	f.release(true)
}

// depthOf counts the groups around a tag by its indent. It is at most 0 where there is none to go by.
func depthOf(before string) int {
	const ofRootGroup = 2
	return len(before) - len(strings.TrimRight(before, "\t")) - ofRootGroup
}

// parse returns nil unless text is one sound element.
func (f *finder) parse(text string) *xmltree.Element {
	document, err := xmltree.Parse(text, f.budget, func(e *xmltree.Element) error {
		index, err := strconv.Atoi(e.Text)
		switch {
		case hasUnknown(e.Name), hasUnknown(e.Attributes) && e.Text != "": // it may be protected
			return xmltree.ErrMalformed
		case !isProtected(e) || e.Text == "":
		case err != nil || index < 0 || index >= len(f.values):
			return xmltree.ErrMalformed
		default:
			e.Text = f.values[index].plain()
		}
		return nil
	})
	if err != nil {
		return nil
	}
	for element := range document.Children() {
		if f.budget.Take(costOf(element, 0)) == nil {
			return element
		}
	}
	return nil
}

func (f *finder) take(entry *xmltree.Element, depth int) {
	switch {
	case entry == nil || !isOneEntry(entry):
	case entry.Child("History") == nil:
		f.held = append(f.held, entry)
		f.heldDepth = depth
	default:
		f.release(false)
		folder, state := f.folderAt(depth)
		f.addEntry(entry, folder, state)
	}
}

// isOneEntry spots two entries that have run into one, because the tags between them were hidden.
func isOneEntry(entry *xmltree.Element) bool {
	seen := map[string]bool{}
	for child := range entry.Children() {
		name := child.Name + " " + child.Value("Key")
		if seen[name] && !hasUnknown(name) && (child.Name == "UUID" || child.Name == "String") {
			return false
		}
		seen[name] = true
	}
	return true
}

func (f *finder) release(areVersions bool) {
	for _, entry := range f.held {
		folder, state := f.folderAt(f.heldDepth)
		if areVersions {
			folder, state = []string{inflate.Unknown}, vault.History
		}
		f.addEntry(entry, folder, state)
	}
	f.held = nil
}

// folderAt has a mark in the place of each group whose start is lost.
func (f *finder) folderAt(depth int) (path []string, state vault.State) {
	if depth <= 0 {
		return []string{inflate.Unknown}, ""
	}
	f.setDepth(depth)
	for _, group := range f.groups[1:] {
		path = append(path, group.name)
	}
	if slices.ContainsFunc(f.groups, func(g openGroup) bool { return g.state == vault.Deleted }) {
		state = vault.Deleted
	}
	return path, state
}

func (f *finder) setDepth(depth int) {
	const deepest = 64
	for len(f.groups) < min(depth, deepest) {
		f.groups = append(f.groups, openGroup{name: inflate.Unknown})
	}
	f.groups = f.groups[:min(max(depth, 0), len(f.groups))]
}

// passGroup follows the start or the end of a group.
func (f *finder) passGroup(tag, rest string, depth int) {
	f.setDepth(depth)
	if tag != "<Group>" || depth < 0 {
		return
	}
	var details *xmltree.Element
	if next := landmarks.FindStringIndex(rest[len(tag):]); next != nil {
		details = f.parse(rest[:len(tag)+next[0]] + "</Group>")
	}
	group := openGroup{name: inflate.Unknown}
	if details != nil {
		group.name = details.Value("Name")
	}
	if isSameID(details.Value("UUID"), f.recycleBin) {
		group.state = vault.Deleted
	}
	f.groups = append(f.groups, group)
	if details != nil {
		path, state := f.folderAt(depth + 1)
		f.describeGroup(details, path, state)
	}
}

// isSameID allows for unknown digits, such as the padding, which is nearly always a copy.
func isSameID(first, second string) bool {
	const enough = 12 // digits
	a, b := []rune(first), []rune(second)
	same := 0
	for i := range min(len(a), len(b)) {
		switch {
		case a[i] == utf8.RuneError, b[i] == utf8.RuneError:
		case a[i] != b[i]:
			return false
		default:
			same++
		}
	}
	return same >= enough && !isUnset(second)
}

// takeAttachment reads one of version 3's attachments, if all of it is known. A protected one is not text.
func (f *finder) takeAttachment(rest string) {
	const end = "</Binary>"
	tag, content, _ := strings.Cut(rest, ">")
	size := strings.IndexByte(content, '<')
	if size < 0 || !strings.HasPrefix(content[size:], end) {
		return
	}
	stored := f.parse(tag + ">" + content[:size] + end)
	if stored == nil || isProtected(stored) {
		return
	}
	if content, err := f.inlineAttachment(stored); err == nil {
		f.attachments[stored.Attribute("ID")] = content
	}
}
