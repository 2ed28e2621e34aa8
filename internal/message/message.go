// Package message turns notes, and the commands' own text, into English and
// Spanish. It joins the messages that formats share with those in each format's
// folder, and the build gives the page the same ones.
//
// A message says what happened, and after a line end, what to do next.
package message

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text"
)

// A Language is one that Rescate speaks. Its zero value is English.
type Language int

// The languages.
const (
	English Language = iota
	Spanish
)

// Phrases returns every message by its code, and every name by a key that starts
// with "type.", "state.", "label.", "locked." or "where.". The caller must not change the map.
func (l Language) Phrases() map[string]string {
	if l == Spanish {
		return spanishPhrases()
	}
	return englishPhrases()
}

// Note returns a note as a sentence or two. One that has no message is spelt out as it is.
func (l Language) Note(note vault.Note) string {
	template, known := l.Phrases()[note.Code]
	if !known {
		return text.Escape(strings.Join(append([]string{note.Code}, note.Args...), ": "))
	}
	return fill(template, note.Args)
}

// Text translates some text of the commands' own, in which {0} stands for the first argument.
func (l Language) Text(inEnglish string, args ...any) string {
	template := inEnglish
	if l == Spanish {
		template = cmp.Or(spanishCommandText()[inEnglish], inEnglish)
	}
	printed := make([]string, len(args))
	for i, arg := range args {
		printed[i] = fmt.Sprint(arg)
	}
	return fill(template, printed)
}

// Formats lists the formats, as in "Selvum, Fordan and age".
func (l Language) Formats() string { return l.Phrases()["formats"] }

// Locked names a kind of locked file, and says what to do with one.
func (l Language) Locked(group vault.Locked) (kind, advice string) {
	_, advice, _ = strings.Cut(l.Note(group.Reason), "\n")
	return l.Phrases()["locked."+group.Kind], advice
}

// Label names one of a format's own fields.
func (l Language) Label(inEnglish string) string { return l.translate("label.", inEnglish) }

// Type names an entry's type.
func (l Language) Type(name string) string { return l.translate("type.", name) }

// State names an entry's state.
func (l Language) State(state vault.State) string { return l.translate("state.", string(state)) }

// translate leaves English alone: there the commands print a type or a state as JSON has it.
func (l Language) translate(prefix, name string) string {
	if l == English {
		return name
	}
	return cmp.Or(l.Phrases()[prefix+name], name)
}

// fill escapes the arguments, which may come from a vault.
func fill(template string, args []string) string {
	var pairs []string
	for i, arg := range args {
		pairs = append(pairs, "{"+strconv.Itoa(i)+"}", text.Escape(arg))
	}
	return strings.NewReplacer(pairs...).Replace(template)
}
