// Package fault builds outcomes. Codes are always literals at the call, so that
// a test can check each of them against the message catalogs.
package fault

import (
	"errors"
	"fmt"

	"rescate/core/vault"
)

// Note returns a message that is no failure.
func Note(code string, args ...any) vault.Note {
	note := vault.Note{Code: code, Args: make([]string, len(args))}
	for i, arg := range args {
		note.Args[i] = fmt.Sprint(arg)
	}
	return note
}

func of(kind vault.Kind) func(code string, args ...any) error {
	return func(code string, args ...any) error {
		return &vault.Error{Kind: kind, Note: Note(code, args...)}
	}
}

// One constructor for each kind of failure.
var (
	Failed      = of(vault.Failed)
	OutOfMemory = of(vault.OutOfMemory)
	Usage       = of(vault.Usage)
	Wrong       = of(vault.WrongPassphrase)
	Damaged     = of(vault.Damaged)
	Unsupported = of(vault.Unsupported)
	Incomplete  = of(vault.Incomplete)
	TooLarge    = of(vault.TooLarge)
)

// NoteOf returns the message for any error.
func NoteOf(err error) vault.Note {
	var known *vault.Error
	switch {
	case errors.As(err, &known):
		return known.Note
	case vault.KindOf(err) == vault.Cancelled:
		return Note("cancelled")
	}
	return Note("io-failed", err)
}

// CatchPanic turns a panic into *err. Defer it wherever a goroutine starts on a
// vault's bytes, so that a fault of ours costs one file and not the program.
func CatchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = Failed("internal-error", cause)
	}
}
