package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/kit/cards"
	"rescate/internal/shell/flow"
)

// A keychain opens several vaults, one after another, to drill them or to seal them.
type keychain struct {
	passphraseFiles, keyFiles repeatable
	// askForKeyFile is set by the guide, which has no flags.
	askForKeyFile func(v *core.Vault) []byte

	passphrases  []string
	keys         [][]byte
	keyring      *cards.Keyring // once the user has given enough cards
	cardsFailure error          // why the cards in the passphrase files were not enough
	offered      []cards.Seal   // the user may answer a question with cards for one of these
}

// read reads the files. Cards may be in one of them, or in several.
func (k *keychain) read(ctx context.Context, env *Env, seals []cards.Seal) error {
	var cardTexts []string
	for _, file := range k.passphraseFiles {
		passphrase, err := env.readPassphrase(file)
		if err != nil {
			return err
		}
		k.passphrases = append(k.passphrases, passphrase)
		if cards.LookLikeCards(passphrase) {
			cardTexts = append(cardTexts, passphrase)
		}
	}
	for _, file := range k.keyFiles {
		key, err := readKeyFile(file)
		if err != nil {
			return err
		}
		k.keys = append(k.keys, key)
	}
	given := core.Credential{Passphrase: strings.Join(cardTexts, "\n")}
	k.keyring, k.cardsFailure = env.cardsFor(ctx, seals, given, false)
	if k.keyring != nil {
		k.passphrases = slices.DeleteFunc(k.passphrases, cards.LookLikeCards)
	}
	return nil
}

// unlock tries each passphrase that was given with each key file, and with none. If none was given, it asks.
func (k *keychain) unlock(ctx context.Context, env *Env, v *core.Vault) (*core.Opened, core.Credential, error) {
	if v.Problem != nil {
		return nil, core.Credential{}, v.Problem
	}
	keys := k.keysFor(v)
	if len(k.passphrases) > 0 {
		opened, credential, err := tryEach(ctx, v, k.passphrases, keys)
		if opened == nil && k.cardsFailure != nil {
			err = k.cardsFailure
		}
		return opened, credential, err
	}

	needsKeyFirst := format.OpensWithKeyFile(v.Info) // only the key tells whether there is a passphrase
	if k.askForKeyFile != nil && needsKeyFirst {
		keys = [][]byte{k.askForKeyFile(v)}
	}
	lastKey := keys[len(keys)-1]
	typed, err := env.askFor(ctx, v, lastKey)
	if err != nil {
		return nil, core.Credential{}, err
	}
	if k.offered != nil {
		given := core.Credential{Passphrase: typed, KeyFile: lastKey}
		if k.keyring, k.cardsFailure = env.cardsFor(ctx, k.offered, given, true); k.cardsFailure != nil {
			return nil, core.Credential{}, k.cardsFailure
		}
		if k.keyring != nil {
			return k.keyring.Open(ctx, v, core.Options{})
		}
	}
	if k.askForKeyFile != nil && v.Info.KeyFile && !needsKeyFirst {
		keys = [][]byte{k.askForKeyFile(v)}
	}
	return tryEach(ctx, v, []string{typed}, keys)
}

func (k *keychain) keysFor(v *core.Vault) [][]byte {
	switch {
	case format.OpensWithKeyFile(v.Info) && len(k.keys) > 0:
		return k.keys
	case v.Info.KeyFile:
		return append([][]byte{nil}, k.keys...)
	}
	return [][]byte{nil}
}

func tryEach(
	ctx context.Context, v *core.Vault, passphrases []string, keys [][]byte,
) (*core.Opened, core.Credential, error) {
	var err error
	for _, key := range keys {
		for _, passphrase := range passphrases {
			var opened *core.Opened
			credential := core.Credential{Passphrase: passphrase, KeyFile: key}
			opened, err = v.Open(ctx, credential, core.Options{})
			if !isKind(err, vault.WrongPassphrase) {
				return opened, credential, err
			}
		}
	}
	return nil, core.Credential{}, err
}

// drill returns the drill's notes, and its failure.
func drill(ctx context.Context, v *core.Vault, opened *core.Opened) ([]vault.Note, error) {
	result, err := flow.Attempt{Vault: v}.Drill(ctx, opened)
	return result.Notes, cmp.Or(err, result.Failure)
}
