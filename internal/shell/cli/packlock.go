package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/local"
	"rescate/internal/input/picture"
	"rescate/internal/kit"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/shell/flow"
)

// collectOnlyDocuments goes on where the paths hold no vault, if they hold documents and the user wants those locked.
func (p *packer) collectOnlyDocuments(ctx context.Context, env *Env, c *cargo, paths []string, noVault error) error {
	listing, err := local.List(paths...)
	// A picture is a document even where it is too large, or too odd, to be searched for QR codes.
	isOfPicture := strings.HasPrefix(fault.NoteOf(noVault).Code, "picture-")
	if err != nil || !isKind(noVault, vault.Unsupported) && !isOfPicture {
		return noVault
	}
	c.listing = listing
	for _, source := range c.listing.Sources {
		c.unused = append(c.unused, core.Unused{Source: source, Reason: whatItIs(ctx, source)})
	}
	switch {
	case !slices.ContainsFunc(c.unused, flow.IsDocument):
		return noVault
	case !p.wantsLock():
		return advised{noVault, fault.Note("try-lock")}
	}
	env.warn(listing.Skipped...)
	return nil
}

// whatItIs explains a file that belongs to no vault. It does not search a picture for QR codes.
func whatItIs(ctx context.Context, source vault.Source) error {
	if file := input.FileOf(source); picture.IsKnown(file) {
		return input.Explain(file)
	}
	// By itself, a file is either a vault with no header, or the error says what it is.
	_, reason := core.Detect(ctx, source)
	return cmp.Or(reason, fault.Unsupported("maybe-key-file", source.Name))
}

// wantsLock lets the guide ask, once, where the command has a flag.
func (p *packer) wantsLock() bool {
	if p.askToLock != nil {
		p.lock = p.askToLock()
		p.askToLock = nil
	}
	return p.lock
}

// lockWhatIsPlain turns the documents into one vault, and each plain vault into an encrypted export.
func (p *packer) lockWhatIsPlain(ctx context.Context, env *Env, c *cargo, earlier *stick.Survey) error {
	isKeyFile := func(file core.Unused) bool {
		return slices.ContainsFunc(p.keyFiles, func(key string) bool { return isSameFile(key, file.Source) })
	}
	isLockable := func(file core.Unused) bool { return flow.IsDocument(file) && !isKeyFile(file) }
	isPlain := func(choice kit.Choice) bool { return flow.IsPlain(choice.Vault) }
	hasAny := slices.ContainsFunc(c.unused, isLockable) || slices.ContainsFunc(c.choices, isPlain)
	if !hasAny || !p.wantsLock() {
		return nil
	}
	locker, err := p.newLocker(ctx, env, c)
	if err != nil {
		return err
	}
	if earlier != nil {
		locker.IsTaken = earlier.HasVaultFile
	}
	files := slices.DeleteFunc(slices.Clone(c.unused), func(file core.Unused) bool { return !isLockable(file) })
	locked, err := locker.Lock(ctx, c.choices, files)
	env.tell(locked.Notes...)
	if err != nil {
		return err
	}
	c.choices = locked.Choices
	c.unused = slices.DeleteFunc(c.unused, isLockable)
	for _, v := range locked.Made {
		c.known[v] = core.Credential{Passphrase: locker.Passphrase}
	}
	if len(files) > 0 {
		c.documents = locked.Made[len(locked.Made)-1]
	}
	return nil
}

// newLocker keeps what it has encrypted in the system's temporary folder, so that the stick needs no room for it.
func (p *packer) newLocker(ctx context.Context, env *Env, c *cargo) (flow.Locker, error) {
	if p.newPassphraseFile == "" && env.Prompt != nil {
		env.say("", fault.Note("choose-lock-passphrase"))
	}
	passphrase, err := env.newPassphrase(ctx, p.newPassphraseFile, "--new-passphrase-file")
	if err != nil {
		return flow.Locker{}, err
	}
	folder, discard, err := disk.TempFolder(os.TempDir())
	if err != nil {
		return flow.Locker{}, disk.Failure(os.TempDir(), err)
	}
	c.discard = discard
	stored := 0
	store := func(name string, write func(io.Writer) error) (vault.Source, error) {
		stored++
		file := filepath.Join(folder, strconv.Itoa(stored))
		if err := disk.StreamNew(file, write); err != nil {
			return vault.Source{}, err
		}
		info, err := os.Stat(file)
		if err != nil {
			return vault.Source{}, disk.Failure(file, err)
		}
		return vault.Source{Name: name, Size: info.Size(), Data: local.File(file)}, nil
	}
	return flow.Locker{Passphrase: passphrase, Store: store}, nil
}

func isSameFile(name string, source vault.Source) bool {
	other, isOnDisk := input.FileOf(source).Data.(local.File)
	ours, ourErr := os.Stat(name)
	theirs, theirErr := os.Stat(string(other))
	return isOnDisk && ourErr == nil && theirErr == nil && os.SameFile(ours, theirs)
}
