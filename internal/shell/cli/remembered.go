package cli

import (
	"context"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
	"rescate/internal/text"
)

// checkRememberedFlags refuses flags that would otherwise be passed over.
func (u *unlocker) checkRememberedFlags() error {
	switch {
	case u.rememberedFile == "" && u.tried != 0:
		return fault.Usage("tried-needs-remembered")
	case u.rememberedFile != "" && u.passphraseFile != "":
		return fault.Usage("remembered-or-passphrase")
	}
	return nil
}

func (u *unlocker) readRemembered(env *Env) (string, error) {
	lines, err := env.readSecretText(u.rememberedFile)
	if !utf8.ValidString(lines) {
		u.warn(env, fault.Note("remembered-not-utf8", u.rememberedFile))
		lines = text.Windows1252.Decode([]byte(lines))
	}
	if lines == "" && err == nil {
		err = fault.Usage("remembered-nothing")
	}
	return lines, err
}

// openRemembered says how long the search is, and runs it.
func (u *unlocker) openRemembered(ctx context.Context, env *Env) (*core.Opened, error) {
	tries, notes, err := u.attempt.CountRemembered()
	if err != nil {
		return nil, err
	}
	env.tell(describeTries(tries, u.tried))
	u.warn(env, notes...)

	tried := &u.attempt.Credential.Tried
	ctx = flow.KeepPosition(ctx, tried)
	sample, opened, err := u.attempt.SampleRemembered(ctx)
	if sample != nil {
		env.sayLine(describeSample(env.errLang, sample))
		opened, err = u.attempt.Vault.Open(ctx, u.attempt.Credential, u.options)
	}
	switch {
	case opened != nil:
		return opened, err
	case isKind(err, vault.Cancelled):
		return nil, advised{err, fault.Note("try-tried", *tried)}
	case 0 < *tried && *tried < tries: // such as damage, which only the right passphrase shows
		env.tell(fault.Note("try-tried", *tried))
	}
	return nil, u.advise(err)
}

func describeTries(tries, tried int) vault.Note {
	if tried > 0 {
		return fault.Note("remembered-going-on", tried, tries)
	}
	return fault.Note("remembered-count", tries)
}

func describeSample(lang message.Language, sample *flow.Sample) string {
	takes := howLong(lang, sample.Takes)
	return lang.Text("Time for all of them on this computer, going by the first tries: {0}.", takes)
}

func howLong(lang message.Language, takes flow.Estimate) string {
	switch takes.Unit {
	case flow.AMinute:
		return lang.Text("about a minute, or less")
	case flow.Minutes:
		return lang.Text("up to about {0} minutes", takes.Count)
	case flow.Hours:
		return lang.Text("up to about {0} hours", takes.Count)
	case flow.Days:
		return lang.Text("up to about {0} days", takes.Count)
	default:
		return lang.Text("it can take hours")
	}
}
