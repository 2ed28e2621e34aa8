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
		text, isText := arg.(string) // many notes may share one long title, so it is not copied
		if !isText {
			text = fmt.Sprint(arg)
		}
		note.Args[i] = text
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

// A writeFailure is a failure of the place that is being written to, such as a full disk.
type writeFailure struct{ error }

func (w writeFailure) Unwrap() error { return w.error }

// WriteFailed reports that name could not be written, and that the next file would fare no better.
func WriteFailed(name string, cause error) error {
	return writeFailure{Failed("write-failed", name, cause)}
}

// ReadBackDiffers reports that name does not hold what was written to it.
func ReadBackDiffers(name string) error { return writeFailure{Failed("read-back-differs", name)} }

// IsWriteFailure reports whether err comes from [WriteFailed] or [ReadBackDiffers].
func IsWriteFailure(err error) bool {
	_, found := errors.AsType[writeFailure](err)
	return found
}

// IsWorded reports whether err has a kind and a message of our own.
func IsWorded(err error) bool {
	_, found := errors.AsType[*vault.Error](err)
	return found
}
