package cli

import (
	"context"
	"flag"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/kit/cards"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/ownfolder"
)

// An unlocker is the flags and the steps that every command with one vault shares.
type unlocker struct {
	passphraseFile, keyFile, choice string
	rememberedFile                  string
	tried                           int
	iterations                      uint64
	options                         core.Options
	showPassphrase, merges          bool
	every                           keychain // has each of the files, for several saves

	targets  []string     // where the command will write
	attempt  flow.Attempt // once there is a vault
	info     vault.Info   // of the vault, once there is one
	warnings []vault.Note // for JSON output; they are printed as they come
}

func newUnlocker(flags *flag.FlagSet) *unlocker {
	u := &unlocker{}
	flags.Func("passphrase-file", "read the passphrase, words, recovery key or shares from `F` (- for standard input)",
		keepLast(&u.passphraseFile, &u.every.passphraseFiles))
	flags.Func("key-file", "use `F` as the KeePass key file, the age identity file or the OpenPGP private key",
		keepLast(&u.keyFile, &u.every.keyFiles))
	flags.Uint64Var(&u.iterations, "iterations", 0, "for an OpenSSL file, the count `N` that was given to -iter")
	flags.StringVar(&u.choice, "vault", "", "among several vaults, take the one with this `NAME` or number")
	flags.BoolVar(&u.options.NearMisses, "near-misses", false,
		"if it does not open, try what is one mistake away in the passphrase or the key file")
	flags.StringVar(&u.rememberedFile, "remembered", "",
		"try each line of `F` as the passphrase, and then its variations (- for standard input)")
	flags.IntVar(&u.tried, "tried", 0, "go on with a search by --remembered that was stopped after `N` tries")
	flags.BoolVar(&u.showPassphrase, "show-passphrase", false, "show the right passphrase once a search has found it")
	flags.BoolVar(&u.options.Salvage, "salvage", false,
		"repair damage, with any other copies given, or else give what survives, marked unverified")
	return u
}

// newMergingUnlocker is for the commands that can read several saves as one vault.
func newMergingUnlocker(flags *flag.FlagSet) *unlocker {
	u := newUnlocker(flags)
	flags.BoolVar(&u.merges, "merge", false, "take several saves of one vault as one, and lose nothing of any")
	return u
}

func keepLast(last *string, all *repeatable) func(string) error {
	return func(value string) error {
		*last = value
		return all.Set(value)
	}
}

func (u *unlocker) warn(env *Env, notes ...vault.Note) {
	u.warnings = append(u.warnings, notes...)
	env.warn(notes...)
}

// open returns an opened vault together with an error where part of it is damaged.
func (u *unlocker) open(ctx context.Context, env *Env, paths []string) (*core.Opened, error) {
	if u.merges {
		return u.openMerged(ctx, env, paths)
	}
	if err := u.checkRememberedFlags(); err != nil {
		return nil, err
	}
	found, err := u.find(ctx, env, paths)
	if err != nil {
		return nil, err
	}
	v, err := u.choose(env, found)
	if err != nil {
		return nil, err
	}
	u.info = v.Info
	if err := u.checkTargets(v); err != nil {
		return nil, err
	}
	u.attempt = flow.Attempt{Vault: v, Options: u.options}
	if obstacle := u.attempt.Obstacle(); obstacle != nil {
		return nil, withAdvice(obstacle, u.attempt.AroundObstacle())
	}

	if v.Info.Guess && u.passphraseFile == "" {
		env.say("", fault.Note("guessed"))
	}
	if u.passphraseFile == "" && u.rememberedFile == "" {
		env.offerCards(found.seals)
	}
	u.attempt.Credential, err = u.credential(ctx, env, v)
	if err != nil {
		return nil, err
	}
	opened, err := u.unlock(ctx, env, found.seals)
	if corrected := core.Corrected(err); corrected != "" {
		env.say("", fault.Note("found-passphrase"))
		u.offerPassphrase(env, corrected)
	}
	if opened == nil {
		return nil, err
	}
	u.info = opened.Info
	u.warn(env, opened.Warnings...)
	u.offerPassphrase(env, opened.Corrected)
	if err != nil {
		u.warn(env, opened.Damage...)
		err = extract.Shortfall(&opened.Contents)
	}
	return opened, err
}

func (u *unlocker) offerPassphrase(env *Env, corrected string) {
	switch {
	case corrected == "":
	case u.showPassphrase:
		env.say("", fault.Note("right-passphrase", corrected))
	default:
		env.say("  ", fault.Note("try-show-passphrase"))
	}
}

func (u *unlocker) find(ctx context.Context, env *Env, paths []string) (*finding, error) {
	u.warnings = slices.Clone(env.flagWarnings)
	found, err := findVaults(ctx, paths)
	if others, _ := countLocked(core.AlsoFound(err)); others > 0 {
		return nil, advised{err, fault.Note("try-inspect", others)}
	}
	if err != nil {
		return nil, err
	}
	u.warnings = append(u.warnings, found.Warnings...)
	env.warnBriefly(found.Warnings)
	if found.Note != "" {
		env.say("", fault.Note("kit-note", found.Note))
	}
	return found, nil
}

func (u *unlocker) checkTargets(v *core.Vault) error {
	for _, target := range u.targets {
		if target == "" {
			continue
		}
		if err := ownfolder.CheckOnDisk(v, target); err != nil {
			return err
		}
	}
	return nil
}

// unlock adds advice to a failure.
func (u *unlocker) unlock(ctx context.Context, env *Env, seals []cards.Seal) (*core.Opened, error) {
	if u.attempt.Credential.Remembered != "" {
		return u.openRemembered(ctx, env)
	}
	opened, err := u.openOrUseCards(ctx, env, seals)
	if opened == nil {
		return nil, u.advise(err)
	}
	return opened, err
}

// openOrUseCards still tries words that only look like cards as a passphrase.
func (u *unlocker) openOrUseCards(ctx context.Context, env *Env, seals []cards.Seal) (opened *core.Opened, err error) {
	v := u.attempt.Vault
	keyring, cardsFailure := env.cardsFor(ctx, seals, u.attempt.Credential, u.passphraseFile == "")
	if keyring != nil {
		opened, u.attempt.Credential, err = keyring.Open(ctx, v, u.options)
		return opened, err
	}
	if cardsFailure == nil {
		return v.Open(ctx, u.attempt.Credential, u.options)
	}
	if opened, err = v.Open(ctx, u.attempt.Credential, core.Options{}); opened == nil {
		return nil, cardsFailure
	}
	return opened, err
}

// advise names a flag that was not given, and that may get past err.
func (u *unlocker) advise(err error) error {
	if u.info.Credential == vault.OpenPGPKey && u.keyFile == "" && isKind(err, vault.Incomplete) {
		return advised{err, fault.Note("try-private-key")}
	}
	isWrong := isKind(err, vault.WrongPassphrase) && u.rememberedFile == ""
	if isWrong && u.info.Iterations && u.iterations == 0 && !u.options.NearMisses {
		return advised{err, fault.Note("try-iterations")}
	}
	if isWrong && u.options.NearMisses && fault.MayHelp(fault.NearMisses, err) {
		return advised{withAdvice(err, u.attempt.After(err)), fault.Note("try-remembered")}
	}
	return withAdvice(err, u.attempt.After(err))
}

// withAdvice names the flag for the first offer that has one.
func withAdvice(err error, offers []flow.Offer) error {
	for _, offer := range offers {
		switch {
		case offer.Remedy == flow.NearMisses:
			return advised{err, fault.Note("try-near-misses")}
		case offer.Remedy == flow.RepairHeader:
			return advised{err, fault.Note("try-repair")}
		case offer.Options.Salvage && isKind(err, vault.Incomplete):
			return advised{err, fault.Note("try-salvage-only")}
		case offer.Options.Salvage && !isKind(err, vault.Damaged):
			return advised{err, fault.Note("try-salvage-header")}
		case offer.Remedy == flow.Repair:
			return advised{err, fault.Note("try-salvage")}
		case offer.Remedy == flow.Salvage:
			return advised{err, fault.Note("try-salvage-only")}
		}
	}
	return err
}

func (u *unlocker) credential(ctx context.Context, env *Env, v *core.Vault) (c core.Credential, err error) {
	c.KeyFile, err = readKeyFile(u.keyFile)
	if err != nil {
		return c, err
	}
	if c.KeyFile != nil && !v.Info.KeyFile {
		u.warn(env, fault.Note("key-file-unused"))
	}
	c.Iterations = u.iterations
	switch {
	case u.passphraseFile != "":
		c.Passphrase, err = env.readPassphrase(u.passphraseFile)
	case u.rememberedFile != "" && v.Info.Credential != vault.NoCredential:
		c.Tried = u.tried
		c.Remembered, err = u.readRemembered(env)
	default:
		c.Passphrase, err = env.askFor(ctx, v, c.KeyFile)
	}
	return c, err
}

// askFor asks for the passphrase, unless the vault has none or the key file alone may be enough.
func (env *Env) askFor(ctx context.Context, v *core.Vault, keyFile []byte) (string, error) {
	switch info := v.Info; {
	case info.Credential == vault.NoCredential:
		return "", nil
	case format.OpensWithKeyFile(info) && !identityIsLocked(ctx, v, keyFile):
		return "", nil
	case !format.OpensWithKeyFile(info) && info.KeyFile && keyFile != nil && env.Prompt == nil:
		return "", nil
	}
	return env.ask(ctx, passphraseLabel(env.errLang, v.Info), "--passphrase-file")
}

// identityIsLocked reports whether an identity file or a private key needs a passphrase of its own.
func identityIsLocked(ctx context.Context, v *core.Vault, keyFile []byte) bool {
	_, err := v.Open(ctx, core.Credential{KeyFile: keyFile}, core.Options{})
	return format.IsKeyFileLocked(err)
}

func passphraseLabel(lang message.Language, info vault.Info) string {
	switch {
	case info.Credential == vault.Identity:
		return lang.Text("Passphrase of the identity file for {0}: ", info.Name)
	case info.Credential == vault.OpenPGPKey:
		return lang.Text("Passphrase of the private key for {0}: ", info.Name)
	case info.Credential == vault.Words:
		return lang.Text("The twelve words, on one line, for {0}: ", info.Name)
	case info.Recovery:
		return lang.Text("Passphrase, recovery key, or shares on one line, for {0}: ", info.Name)
	}
	return lang.Text("Passphrase for {0}: ", info.Name)
}

func hasPathSuffix(name, suffix string) bool {
	return strings.HasSuffix("/"+name, "/"+strings.TrimPrefix(suffix, "/"))
}
