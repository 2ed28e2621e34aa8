// Package csv reads password lists: the CSV exports of browsers and password managers, and lists that people keep in
// a spreadsheet. None is encrypted.
package csv

import (
	"context"
	"embed"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/text"
)

//go:embed en.json es.json
var messages embed.FS

// Format is their row in the table of formats.
var Format = format.Format{
	Name:        "csv",
	DisplayName: "CSV",
	OtherNames: []string{
		"Chrome", "Edge", "Brave", "Firefox", "Safari", "Apple Passwords", "LastPass", "Dashlane", "NordPass",
		"RoboForm", "Keeper", "Excel",
	},
	Kind:     format.Passwords,
	Messages: messages,
	Sniff:    sniff,
	Sign:     format.LateSign,
	Describe: describe,
}

// sampleSize is how much of a file decides whether it is a list, and of which kind.
const sampleSize = 64 << 10

// sniff leaves a file that needs decoding alone. It is offered again once that is done.
func sniff(head format.Head) bool {
	if !mayNamePasswords(head.Bytes) || text.NeedsDecoding(head.Bytes) {
		return false
	}
	found := findHeader(string(head.Bytes))
	// A text that is not UTF-8 gets no close look, so this is its only chance.
	return found != nil && (found.known > 1 || !utf8.Valid(head.Bytes))
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file, set := candidate.File, candidate.Set
	if candidate.IsProposal { // nothing could confirm a repair
		return nil, nil
	}
	start, err := file.Prefix(sampleSize)
	if err != nil {
		return nil, err
	}
	sample := string(start)
	found := recognise(sample, file.Name, set.LooksClosely && len(set.Files) <= limit.CloseLookFiles)
	if found == nil {
		return nil, explainTable(sample, file, set)
	}
	others := filesBeside(file, set, found.dialect)
	v := format.Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return readAll(file, *found, others, r.Budget())
	})
	v.Info.Version = found.dialect.program
	for _, other := range others {
		v.Companions = append(v.Companions, other.file)
	}
	return v, file.CheckFitsMemory()
}

// recognise returns nil for a text that is no password list. Source code, manuals and tables of data speak of
// passwords too, so it asks for more where a file is one of many, or is not named as a table.
func recognise(sample, name string, isAmongFew bool) *layout {
	found := findHeader(sample)
	// One of Keeper's later rows may pass for a header, if its password is "password".
	if isAmongFew && (found == nil || found.hasTitle && !found.namesLogins) {
		if headerless := findKeeper(sample, name); headerless != nil {
			return headerless
		}
	}
	switch {
	case found == nil:
		return nil
	case found.dialect != &spreadsheet && !found.hasTitle:
		return found
	case hasTablesName(name) && (isAmongFew || found.namesLogins):
		return found
	case (isAmongFew || isNamedForPasswords(name)) && found.known > 1 && found.isRegular(sample):
		return found
	}
	return nil
}

func hasTablesName(name string) bool {
	return slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(path.Ext(name)))
}

var passwordsName = regexp.MustCompile(`(?i)(passwords|contrase|claves|logins)[^/]*\.(csv|tsv|txt)$`)

func isNamedForPasswords(name string) bool { return passwordsName.MatchString(name) }

// explainTable refuses a table that was given alone. Among other files, it is just one more that is no vault.
func explainTable(sample string, file *input.File, set *input.Set) error {
	holdsOthers := func(other *input.File) bool { return other.Original() != file.Original() }
	isForNextFormat := strings.Contains(strings.ToLower(sample), "otpauth")
	if slices.ContainsFunc(set.Files, holdsOthers) || isForNextFormat || !isTable(sample, file.Name) {
		return nil
	}
	return fault.Unsupported("csv-no-password-column", file.Name)
}

// A companion is a further table of the same export.
type companion struct {
	file    *input.File
	dialect *dialect
}

func filesBeside(file *input.File, set *input.Set, d *dialect) (others []companion) {
	for i := range d.beside {
		other := set.Beside(file, d.beside[i].fileName)
		if other != nil && other.Original() != file.Original() {
			others = append(others, companion{other, &d.beside[i]})
		}
	}
	return others
}

func readAll(file *input.File, found layout, others []companion, b *budget.Budget) (*vault.Contents, error) {
	contents := &vault.Contents{}
	data, err := file.ReadAll()
	if err != nil {
		return nil, err
	}
	readList(contents, data, file.Name, found, b)
	for _, other := range others {
		if data, err = other.file.ReadAll(); err != nil {
			return nil, err
		}
		readList(contents, text.Decode(data), other.file.Name, layoutOfCompanion(data, other.dialect), b)
	}
	if len(others) < len(found.dialect.beside) {
		contents.Warnings = append(contents.Warnings, fault.Note("csv-other-files", namesLacking(found, others)))
	}
	if err := b.Err(); err != nil {
		return nil, err
	}
	return contents, nil
}

func namesLacking(found layout, others []companion) string {
	var names []string
	for _, wanted := range found.dialect.beside {
		isIt := func(other companion) bool { return other.dialect.fileName == wanted.fileName }
		if !slices.ContainsFunc(others, isIt) {
			names = append(names, wanted.fileName)
		}
	}
	return strings.Join(names, ", ")
}
