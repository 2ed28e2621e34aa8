//go:build js

// The core as WebAssembly. In the page's worker it serves requests; under the
// Node runner it is the commands `open` and `create`.
package main

import (
	"context"
	"os"
	"runtime"
	"time"

	"rescate/internal/crypt"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/cli"
	"rescate/wasm/internal/fastpath"
	"rescate/wasm/internal/host"
)

func main() {
	ctx := context.Background()
	fastPaths, err := crypt.Use(ctx, fastpath.Offer())
	if worker := host.Object.Get("page"); worker.Truthy() {
		serve(worker, fastPaths, err)
		select {}
	}
	if err != nil {
		_, _ = os.Stderr.WriteString("rescate: " + message.English.Note(fault.NoteOf(err)) + "\n")
		os.Exit(1)
	}

	go collectOften()
	terminal := host.Object.Get("terminal")
	env := cli.Env{
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
		StdoutIsTerminal: terminal.Get("stdoutIsTerminal").Bool(),
		StderrIsTerminal: terminal.Get("stderrIsTerminal").Bool(),
	}
	env.PageHash = func() string { return terminal.Call("pageHash").String() }
	env.Language = message.SystemLanguage(func(name string) string {
		return terminal.Call("setting", name).String()
	}, terminal.Get("displayLanguage").String())
	if terminal.Get("stdinIsTerminal").Bool() {
		env.Prompt = func(_ context.Context, label string) (string, error) {
			line, err := host.Call(terminal, "prompt", label)
			if err != nil {
				return "", context.Canceled
			}
			return line.String(), nil
		}
	}
	// Not os.Args, which wasm_exec.js limits to a few kilobytes.
	args := make([]string, terminal.Get("args").Length())
	for i := range args {
		args[i] = terminal.Get("args").Index(i).String()
	}
	os.Exit(cli.Run(ctx, env, args, cli.Open, cli.Create))
}

// collectOften keeps memory flat under Node. Each read and write of package os
// makes a JavaScript buffer that lives until Go collects its handle, and Go,
// which does not count those bytes, would otherwise hardly ever collect.
func collectOften() {
	for {
		start := time.Now()
		runtime.GC()
		time.Sleep(max(100*time.Millisecond, 10*time.Since(start)))
	}
}
