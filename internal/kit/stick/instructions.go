package stick

import (
	_ "embed" // for the instructions
	"fmt"
	"html"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rescate/internal/kit"
	"rescate/internal/kit/release"
	"rescate/internal/text"
)

// In these two, {name} stands for a value. A line that starts with [name] is kept only if that is true of the stick.
var (
	//go:embed READ-ME-FIRST.txt
	readMe string
	//go:embed EMERGENCY-SHEET.html
	sheet string
)

// instructions returns READ-ME-FIRST and the emergency sheet. They speak only of what this stick has.
func (c Content) instructions(programs []item) []item {
	sets := c.setsOfCards()
	facts := map[string]bool{
		"cards":    sets != nil,
		"no-cards": sets == nil,
		"large":    !c.fitsInPage(),
		"small":    c.fitsInPage(),
		"programs": len(programs) > 0,
		"windows":  firstForWindows(programs) != "",
		"unix":     unixNames(programs) != "",
	}
	values := map[string]string{
		"version":  release.Version,
		"made":     kit.Day(c.Label.Made),
		"vaults":   c.listVaults(),
		"programs": listPrograms(programs),
		"windows":  firstForWindows(programs),
		"unix":     unixNames(programs),
		"note":     printable(c.Label.Note),
	}
	if sets != nil {
		values["needed"] = strconv.Itoa(sets[0].Needed)
		values["total"] = strconv.Itoa(sets[0].Total)
		values["mark"] = sets[0].Mark
	}
	plain := fill(readMe, facts, values, func(value string) string { return value })
	markup := fill(sheet, facts, values, html.EscapeString)
	return []item{bytesItem(readMeName, forNotepad(plain)), bytesItem(sheetName, []byte(markup))}
}

func (c Content) listVaults() string {
	const mostListed = 12 // the sheet must stay one page
	var lines []string
	for i, v := range c.Label.Vaults {
		if i == mostListed {
			lines = append(lines, fmt.Sprintf("  … +%d", len(c.Label.Vaults)-i))
			break
		}
		lines = append(lines, fmt.Sprintf("  %-10s  %s", kit.Day(v.Saved), text.Escape(v.Name)))
	}
	return strings.Join(lines, "\n")
}

// systemNames read the same in both languages.
var systemNames = map[string]string{
	"darwin-amd64":  "macOS 12+ (Intel)",
	"darwin-arm64":  "macOS 12+ (Apple M)",
	"linux-amd64":   "Linux (Intel, AMD)",
	"linux-arm64":   "Linux (ARM)",
	"windows-amd64": "Windows 10+ (Intel, AMD)",
	"windows-arm64": "Windows 10+ (ARM)",
}

func listPrograms(programs []item) string {
	var lines []string
	for _, system := range release.Systems {
		name := release.CommandName(system)
		if slices.ContainsFunc(programs, func(program item) bool { return path.Base(program.name) == name }) {
			lines = append(lines, fmt.Sprintf("  %-26s %s", systemNames[system], name))
		}
	}
	return strings.Join(lines, "\n")
}

func firstForWindows(programs []item) string {
	for _, program := range programs {
		if path.Ext(program.name) == ".exe" {
			return path.Base(program.name)
		}
	}
	return ""
}

// unixNames returns "macOS", "Linux", both or neither.
func unixNames(programs []item) string {
	listed := listPrograms(programs)
	isAbsent := func(name string) bool { return !strings.Contains(listed, name) }
	return strings.Join(slices.DeleteFunc([]string{"macOS", "Linux"}, isAbsent), "/")
}

// printable keeps a note's lines and tabs, and escapes every other control character.
func printable(note string) string {
	var out strings.Builder
	for _, r := range strings.ReplaceAll(note, "\r\n", "\n") {
		if r == '\n' || r == '\t' {
			out.WriteRune(r)
		} else {
			out.WriteString(text.Escape(string(r)))
		}
	}
	return out.String()
}

// fill chooses the lines first, so that nothing in a value can pass for a condition.
func fill(template string, facts map[string]bool, values map[string]string, escape func(string) string) string {
	condition := regexp.MustCompile(`^\[([a-z-]+)\] ?`)
	var chosen strings.Builder
	for line := range strings.Lines(template) {
		match := condition.FindStringSubmatch(line)
		if match == nil {
			chosen.WriteString(line)
		} else if facts[match[1]] {
			chosen.WriteString(strings.TrimPrefix(line, match[0]))
		}
	}
	var pairs []string
	for name, value := range values {
		pairs = append(pairs, "{"+name+"}", escape(value))
	}
	return strings.NewReplacer(pairs...).Replace(chosen.String())
}

// forNotepad adds the byte-order mark and the line ends that the Notepad of older Windows needs.
func forNotepad(lines string) []byte {
	return []byte("\ufeff" + strings.ReplaceAll(lines, "\n", "\r\n"))
}
