// Rescate recovers the contents of encrypted vaults. See docs/command.md.
package main

import (
	"context"
	"embed"
	"io/fs"
	"os"

	"golang.org/x/term"

	"rescate/internal/cli"
)

//go:embed built
var built embed.FS

func main() {
	env := cli.Env{
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Prompt: prompter(),
		StdoutIsTerminal: term.IsTerminal(int(os.Stdout.Fd())), StderrIsTerminal: term.IsTerminal(int(os.Stderr.Fd())),
	}
	env.Built, _ = fs.Sub(built, "built") // the name is valid
	os.Exit(cli.Run(interruptible(), env, os.Args[1:], cli.All()...))
}

// prompter returns nil where standard input is no terminal.
func prompter() func(context.Context, string) (string, error) {
	input := int(os.Stdin.Fd())
	state, err := term.GetState(input)
	if err != nil {
		return nil
	}
	return func(ctx context.Context, label string) (string, error) {
		_, _ = os.Stderr.WriteString(label)
		defer func() { _, _ = os.Stderr.WriteString("\n") }()
		var line []byte
		done := make(chan error, 1)
		go func() {
			var err error
			line, err = term.ReadPassword(input)
			done <- err
		}()
		select {
		case err := <-done:
			return string(line), err
		case <-ctx.Done():
			_ = term.Restore(input, state) // or the shell would be left with no echo
			return "", ctx.Err()
		}
	}
}
