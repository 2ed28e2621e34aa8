// Rescate recovers the contents of encrypted vaults. See docs/command.md.
package main

import (
	"embed"
	"io/fs"
	"os"

	"rescate/internal/message"
	"rescate/internal/shell/cli"
	"rescate/internal/shell/terminal"
)

//go:embed built
var built embed.FS

func main() {
	ctx, signals := watchSignals()
	env := cli.Env{
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
		StdoutIsTerminal: terminal.Is(os.Stdout),
		StderrIsTerminal: terminal.Is(os.Stderr),
		Columns:          terminal.Columns(),
		Stoppable:        signals.stoppable,
		Language:         message.SystemLanguage(os.Getenv, terminal.DisplayLanguage()),
	}
	if keyboard := terminal.Open(); keyboard != nil {
		env.Prompt = keyboard.ReadSecret
		env.ReadLine = keyboard.ReadLine
	}
	env.Built, _ = fs.Sub(built, "built") // the name is valid
	os.Exit(cli.Main(ctx, env, os.Args[1:]))
}
