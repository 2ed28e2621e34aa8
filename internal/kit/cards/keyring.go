package cards

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// A Key opens one vault.
type Key struct {
	Name   string // of the vault's main file, within the folder of vaults
	Format string
	core.Credential
}

// A Keyring is what enough cards give: the secret, and the keys in its seal.
type Keyring struct {
	Set
	secret []byte
	keys   []Key
}

// Open opens a vault, and returns the credential that it took.
func (k *Keyring) Open(ctx context.Context, v *core.Vault, o core.Options) (*core.Opened, core.Credential, error) {
	var opened *core.Opened
	var used core.Credential
	err := k.Try(v, o, func(credential core.Credential) (isOpen bool, err error) {
		used = credential
		opened, err = v.Open(ctx, credential, o)
		return opened != nil, err
	})
	return opened, used, err
}

// Try gives open the credentials that may be a vault's, until one fits.
// The vault's own come first. The others are for a vault that has been renamed.
func (k *Keyring) Try(v *core.Vault, options core.Options, open func(core.Credential) (isOpen bool, err error)) error {
	own, others := k.credentialsFor(v)
	for _, credential := range own {
		if isOpen, err := open(credential); isOpen || vault.KindOf(err) != vault.WrongPassphrase {
			return err
		}
	}
	if options.Salvage && own != nil {
		others = nil // each would start a long search for damage
	}
	for _, credential := range others {
		if isOpen, err := open(credential); isOpen || !mayBeOfCredential(err) {
			return err
		}
	}
	return fault.RuleOut(fault.NearMisses, fault.Wrong("cards-lack-key", v.Info.Name))
}

func mayBeOfCredential(err error) bool {
	kinds := []vault.Kind{vault.WrongPassphrase, vault.Incomplete, vault.Usage, vault.Unsupported}
	return slices.Contains(kinds, vault.KindOf(err))
}

func (k *Keyring) credentialsFor(v *core.Vault) (own, others []core.Credential) {
	if set, isSeal := SetOf(v.Info.Name); isSeal && set == k.Set {
		return []core.Credential{{Passphrase: k.sealPassphrase()}}, nil
	}
	name := "/" + norm.NFC.String(v.Sources()[0].Name)
	for _, key := range k.keys {
		switch {
		case key.KeyFile != nil && !v.Info.KeyFile:
		case strings.HasSuffix(name, "/"+norm.NFC.String(key.Name)):
			own = append(own, key.Credential)
		default:
			others = append(others, key.Credential)
		}
	}
	return own, others
}

// Credentials returns all that was sealed.
func (k *Keyring) Credentials() (credentials []core.Credential) {
	for _, key := range k.keys {
		credentials = append(credentials, key.Credential)
	}
	return credentials
}
