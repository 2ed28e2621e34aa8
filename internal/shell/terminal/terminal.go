// Package terminal reads what a person types at the native command.
package terminal

import (
	"context"
	"io"
	"os"

	"golang.org/x/term"

	"rescate/internal/work/parallel"
)

// A Terminal is standard input, with its questions on standard error.
type Terminal struct{ keys keys }

// Open returns nil where standard input is no terminal.
func Open() *Terminal {
	if !Is(os.Stdin) {
		return nil
	}
	return &Terminal{keys{from: os.Stdin}}
}

// Is reports whether a file is a terminal.
func Is(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// Columns returns the width of standard output, or 0 if that is no terminal.
func Columns() int {
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil {
		return 0
	}
	return width
}

// ReadLine reads a line that the terminal shows and edits.
func (t *Terminal) ReadLine(ctx context.Context, label string) (string, error) {
	_, _ = io.WriteString(os.Stderr, label)
	line, err := unlessCancelled(ctx, t.keys.line)
	if err != nil {
		_, _ = io.WriteString(os.Stderr, "\n")
	}
	return line, err
}

// ReadSecret reads a line with no echo. It edits the line itself, because on Windows x/term's Backspace removes only
// one byte of a character. Terminals that are not set to UTF-8 have the same fault.
func (t *Terminal) ReadSecret(ctx context.Context, label string) (string, error) {
	input := int(os.Stdin.Fd())
	before, err := term.MakeRaw(input)
	if err != nil {
		return "", err
	}
	_, _ = io.WriteString(os.Stderr, label)
	secret, err := unlessCancelled(ctx, t.keys.secret)
	_ = term.Restore(input, before) // it fails only if the terminal has gone
	_, _ = io.WriteString(os.Stderr, "\n")
	return secret, err
}

// unlessCancelled leaves the read waiting if ctx ends first, so the process must then exit.
func unlessCancelled(ctx context.Context, read func() (string, error)) (string, error) {
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return parallel.Abandonable(ctx, read)
}
