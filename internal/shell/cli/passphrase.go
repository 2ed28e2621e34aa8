package cli

import (
	"context"
	"strings"
	"unicode/utf8"

	"rescate/internal/input/local"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
)

// readSecretText reads a file, or standard input for "-".
func (env *Env) readSecretText(file string) (string, error) {
	const most = 2*limit.Passphrase + 8 // as UTF-16
	var data []byte
	var err error
	if file == "-" {
		data, err = local.ReadAtMost(env.Stdin, file, most)
	} else {
		data, err = local.ReadSmall(file, most)
	}
	return string(text.Decode(data)), err
}

// readPassphrase leaves out one final line end.
func (env *Env) readPassphrase(file string) (string, error) {
	content, err := env.readSecretText(file)
	passphrase, hadLineEnd := strings.CutSuffix(content, "\n")
	if hadLineEnd {
		passphrase = strings.TrimSuffix(passphrase, "\r")
	}
	if !utf8.ValidString(passphrase) {
		env.warn(fault.Note("passphrase-not-utf8", file))
	}
	return passphrase, err
}

func (env *Env) ask(ctx context.Context, label, flagName string) (string, error) {
	if env.Prompt == nil {
		return "", fault.Usage("no-terminal", flagName)
	}
	env.status.hide()
	return env.Prompt(ctx, label)
}

// newPassphrase reads a file, or asks twice.
func (env *Env) newPassphrase(ctx context.Context, file, flagName string) (passphrase string, err error) {
	if file != "" {
		passphrase, err = env.readPassphrase(file)
	} else {
		passphrase, err = env.askTwice(ctx, flagName)
	}
	if err != nil {
		return "", err
	}
	if passphrase == "" {
		return "", fault.Usage("new-passphrase-empty")
	}
	return passphrase, nil
}

func (env *Env) askTwice(ctx context.Context, flagName string) (string, error) {
	first, err := env.ask(ctx, env.errLang.Text("New passphrase: "), flagName)
	if err != nil || first == "" {
		return "", err
	}
	second, err := env.ask(ctx, env.errLang.Text("The same again: "), flagName)
	if err != nil {
		return "", err
	}
	if second != first {
		return "", fault.Usage("new-passphrase-differs")
	}
	return first, nil
}

func readKeyFile(file string) ([]byte, error) {
	if file == "" {
		return nil, nil
	}
	return local.ReadSmall(file, limit.KeyFile)
}
