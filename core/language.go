package core

import (
	"rescate/core/vault"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
)

// A Language turns notes and errors into sentences for a person. An unknown Language gives English.
//
// A sentence says what happened. Any advice on what to do follows on a new line. Names from a vault have their control
// characters escaped. The wording may change between releases, so a program should act on [vault.KindOf] and on codes.
type Language string

// The languages, by their ISO 639-1 codes.
const (
	English Language = "en"
	Spanish Language = "es"
)

// Note returns a warning, or any other note, as a sentence.
func (l Language) Note(note vault.Note) string {
	if l == Spanish {
		return message.Spanish.Note(note)
	}
	return message.English.Note(note)
}

// Explain returns any error as a sentence, and "" for nil.
func (l Language) Explain(err error) string {
	if err == nil {
		return ""
	}
	return l.Note(fault.NoteOf(err))
}
