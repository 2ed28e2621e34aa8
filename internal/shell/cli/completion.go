package cli

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rescate/internal/message"
	"rescate/internal/outcome/fault"
)

var completionScripts = map[string]func([]Command) string{"bash": bashScript, "zsh": zshScript, "fish": fishScript}

// completionCommand is a function because it refers to the table of commands, and the table refers to it.
func completionCommand() Command {
	return Command{
		name: "completion", operands: "bash|zsh|fish", fewest: 1, most: 1,
		summary: "Print a script that completes commands and flags in a shell",
		details: `"./build.sh install" installs all three. To use one in this window only:

  source <(rescate completion bash)
  source <(rescate completion zsh)
  rescate completion fish | source`,
		choices: map[string][]string{"": slices.Sorted(maps.Keys(completionScripts))},
		define:  func(*flag.FlagSet) action { return printCompletion },
	}
}

func printCompletion(_ context.Context, env *Env, operands []string) error {
	script := completionScripts[operands[0]]
	if script == nil {
		return fault.Usage("unknown-shell", operands[0])
	}
	return env.print(script(All()))
}

// flagsToComplete adds --help, which every command has.
func flagsToComplete(c Command) []flagHelp {
	return append(c.describeFlags(message.English), flagHelp{name: "help", usage: "explain this command"})
}

func (f flagHelp) takesAPath() bool { return f.placeholder == "F" || f.placeholder == "DIR" }

// bashScript offers words. Where it has none, bash itself offers file names.
func bashScript(commands []Command) string {
	var names []string
	var cases strings.Builder
	for _, c := range commands {
		names = append(names, c.name)
		var flags []string
		for _, f := range flagsToComplete(c) {
			flags = append(flags, "--"+f.name)
			if f.placeholder != "" {
				fmt.Fprintf(&cases, "\t%s:--%s:*) words=%q ;;\n", c.name, f.name, strings.Join(f.choices, " "))
			}
		}
		fmt.Fprintf(&cases, "\t%s:*:-*) words=%q ;;\n", c.name, strings.Join(flags, " "))
		if c.choices[""] != nil {
			fmt.Fprintf(&cases, "\t%s:*) words=%q ;;\n", c.name, strings.Join(c.choices[""], " "))
		}
	}
	return fmt.Sprintf(`_rescate() {
	local current="${COMP_WORDS[COMP_CWORD]}" previous="${COMP_WORDS[COMP_CWORD - 1]}" words=""
	# bash splits --flag=value into three words.
	[ "$previous" != = ] || previous="${COMP_WORDS[COMP_CWORD - 2]}"
	case "${COMP_WORDS[1]}:$previous:$current" in
%s	esac
	[ "$COMP_CWORD" -gt 1 ] || words="%s --help --version"
	COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _rescate rescate
`, cases.String(), strings.Join(names, " "))
}

// zshScript works both as a file in fpath and when it is sourced.
func zshScript(commands []Command) string {
	var summaries, cases strings.Builder
	for _, c := range commands {
		fmt.Fprintf(&summaries, "\t\t%s\n", quoteForShell(c.name+":"+c.summary))
		fmt.Fprintf(&cases, "\t%s) _arguments -S \\\n", c.name)
		for _, f := range flagsToComplete(c) {
			fmt.Fprintf(&cases, "\t\t%s \\\n", quoteForShell(zshFlag(f)))
		}
		operands := "*:path:_files"
		if c.choices[""] != nil {
			operands = "1:choice:(" + strings.Join(c.choices[""], " ") + ")"
		}
		fmt.Fprintf(&cases, "\t\t%s ;;\n", quoteForShell(operands))
	}
	return fmt.Sprintf(`#compdef rescate
_rescate() {
	local -a verbs=(
%s	)
	if (( CURRENT == 2 )); then
		_describe command verbs || _files
		return
	fi
	shift words
	(( CURRENT-- ))
	case $words[1] in
%s	*) _files ;;
	esac
}
if [[ $funcstack[1] == _rescate ]]; then
	_rescate "$@"
else
	compdef _rescate rescate
fi
`, summaries.String(), cases.String())
}

func zshFlag(f flagHelp) string {
	usage := strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`).Replace(f.usage)
	if f.placeholder == "" {
		return "*--" + f.name + "[" + usage + "]"
	}
	spec := "*--" + f.name + "=[" + usage + "]" // the value may follow = or a space
	switch {
	case f.choices != nil:
		return spec + ":" + f.placeholder + ":(" + strings.Join(f.choices, " ") + ")"
	case f.takesAPath():
		return spec + ":" + f.placeholder + ":_files"
	}
	return spec + ":" + f.placeholder + ": "
}

func fishScript(commands []Command) string {
	var out strings.Builder
	for _, c := range commands {
		summary := quoteForShell(c.summary)
		fmt.Fprintf(&out, "complete -c rescate -n __fish_use_subcommand -a %s -d %s\n", c.name, summary)
		within := "complete -c rescate -n '__fish_seen_subcommand_from " + c.name + "'"
		for _, f := range flagsToComplete(c) {
			fmt.Fprintf(&out, "%s -l %s%s -d %s\n", within, f.name, fishValue(f), quoteForShell(f.usage))
		}
		if c.choices[""] != nil {
			fmt.Fprintf(&out, "%s -f -a %s\n", within, quoteForShell(strings.Join(c.choices[""], " ")))
		}
	}
	return out.String()
}

func fishValue(f flagHelp) string {
	switch {
	case f.choices != nil:
		return " -x -a " + quoteForShell(strings.Join(f.choices, " "))
	case f.takesAPath():
		return " -r"
	case f.placeholder != "":
		return " -x"
	}
	return ""
}

// quoteForShell makes one word for zsh or fish.
func quoteForShell(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
