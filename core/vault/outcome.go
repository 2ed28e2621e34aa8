package vault

import (
	"context"
	"errors"
	"strings"
)

// A Note is a message as data: a stable code and its arguments. Each shell
// turns it into words in the user's language.
type Note struct {
	Code string
	Args []string
}

// Kind is the class of a failure. It decides the command's exit status.
type Kind string

// The kinds of failure.
const (
	Failed          Kind = "failed" // reading or writing
	OutOfMemory     Kind = "out-of-memory"
	Cancelled       Kind = "cancelled"
	Usage           Kind = "usage"
	WrongPassphrase Kind = "wrong-passphrase"
	Damaged         Kind = "damaged"
	Unsupported     Kind = "unsupported"
	Incomplete      Kind = "incomplete"
	TooLarge        Kind = "too-large"
)

// An Error is a failure with its kind and its message.
type Error struct {
	Kind Kind
	Note
}

func (e *Error) Error() string {
	return strings.Join(append([]string{string(e.Kind), e.Code}, e.Args...), ": ")
}

// KindOf returns the kind of err: empty for nil, and Failed for an error that
// has no kind of its own.
func KindOf(err error) Kind {
	var known *Error
	switch {
	case err == nil:
		return ""
	case errors.As(err, &known):
		return known.Kind
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return Cancelled
	}
	return Failed
}
