package bitwarden

import (
	"fmt"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

const attachmentsFolder = "attachments/"

// tree is the export “.zip (with attachments)”. An attached vault is a file of its item, and no vault of its own here.
var tree = &input.Tree{
	IsRoot: isRoot,
	Owns:   func(_ *input.File, relative string) bool { return strings.HasPrefix(relative, attachmentsFolder) },
}

// isRoot is strict, because other apps call a file data.json too, and a root is offered to no other format.
func isRoot(file *input.File) bool {
	if file.Base() != "data.json" {
		return false
	}
	head := format.ParseHead(file.Head())
	lists := []string{"folders", "collections", "items"}
	startsWithFlag := head.FirstMember() == "encrypted" && head.HasString(lists...) && !head.HasString("vaults")
	isEncrypted := head.HasString("passwordProtected") || head.HasStringStarting(validationKey)
	return (startsWithFlag || slices.Contains(lists, head.FirstMember())) && !isEncrypted
}

// attachments are the files under attachments/FOLDER/. The JSON does not list them, so only FOLDER tells their item.
type attachments struct {
	files  []*input.File
	prefix string // of their names, up to FOLDER
	// isAlone is set where data.json was chosen by itself, so its attachments may lie unseen beside it.
	isAlone bool
}

func attachmentsOf(c *format.Candidate) attachments {
	if c.Set == nil || c.File.RootOf() != tree {
		return attachments{}
	}
	byName := func(a, b *input.File) int { return strings.Compare(a.Name, b.Name) }
	return attachments{
		files:   slices.SortedFunc(slices.Values(c.Set.Parts(tree, c.File)), byName),
		prefix:  strings.TrimSuffix(c.File.Name, c.File.Base()) + attachmentsFolder,
		isAlone: len(c.Set.Files) == 1,
	}
}

func (a attachments) parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	contents, err := parse(plain, b)
	if err != nil || len(a.files) == 0 {
		return contents, err
	}
	a.addTo(contents, a.ownersByTitle(contents.Entries))
	return contents, nil
}

// salvage does not go by titles, because the folder may be that of a namesake which is lost.
func (a attachments) salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := salvage(damaged, b)
	a.addTo(contents, map[string]int{})
	return contents
}

// addTo takes the index of the entry that owns each folder. It adds the folders that are named by an identifier.
func (a attachments) addTo(contents *vault.Contents, owners map[string]int) {
	for i, e := range contents.Entries {
		owners[e.ID] = i
	}
	for _, file := range a.files {
		relative := strings.TrimPrefix(file.Name, a.prefix)
		folder, name, isInFolder := strings.Cut(relative, "/")
		if owner, found := owners[folder]; found && isInFolder {
			format.AttachData(contents, &contents.Entries[owner], name, file.Size, file)
			continue
		}
		loose := vault.File{Path: "files/" + relative, Size: file.Size, Data: file}
		contents.Files = append(contents.Files, loose)
		contents.Warnings = append(contents.Warnings, fault.Note("bitwarden-file-alone", loose.Path))
	}
}

// ownersByTitle finds the folders that newer versions name TITLE, TITLE_1, TITLE_2 and so on.
// The app numbers only the namesakes that have files. So their order is known only if each of them has a folder.
func (a attachments) ownersByTitle(entries []vault.Entry) map[string]int {
	namesakes := map[string][]int{}
	claims := map[string]int{} // how many entries could own a folder
	for i, e := range entries {
		claims[folderName(e.Title, len(namesakes[e.Title]))]++
		namesakes[e.Title] = append(namesakes[e.Title], i)
	}
	exists := map[string]bool{}
	for _, file := range a.files {
		folder, _, _ := strings.Cut(strings.TrimPrefix(file.Name, a.prefix), "/")
		exists[folder] = true
	}
	owners := map[string]int{}
	for title, indexes := range namesakes {
		if last := folderName(title, len(indexes)-1); !exists[last] || claims[last] > 1 {
			continue
		}
		for number, index := range indexes {
			if folder := folderName(title, number); claims[folder] == 1 {
				owners[folder] = index
			}
		}
	}
	return owners
}

// folderName has one underscore for each run of underscores and of characters that Windows forbids.
func folderName(title string, number int) string {
	var name []byte
	for _, c := range []byte(title) {
		if !strings.ContainsRune(`_/\><:"|?*`, rune(c)) {
			name = append(name, c)
		} else if len(name) == 0 || name[len(name)-1] != '_' {
			name = append(name, '_')
		}
	}
	if number > 0 {
		name = fmt.Appendf(name, "_%d", number)
	}
	return string(name)
}
