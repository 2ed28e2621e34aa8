package cards

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/apps/age"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

const (
	sealVersion = 1
	// A random secret of 128 bits gains nothing from a slow KDF, and an old computer may lack memory for one.
	workFactor = 15
)

// A Seal is the file that a set of cards opens.
type Seal struct {
	Set
	File *core.Vault
}

func (s Set) fileName() string {
	return fmt.Sprintf("cards-%s-%s.age", s.Rule, strings.ReplaceAll(s.Mark, " ", "-"))
}

// SetOf reports whether a file has a seal's name, and if so for which cards.
func SetOf(name string) (set Set, isSeal bool) {
	name = strings.ToLower(path.Base(name))
	if !strings.HasPrefix(name, "cards-") {
		return Set{}, false
	}
	parts := regexp.MustCompile(`^cards-(\d+-of-\d+)-([a-z]+)-([a-z]+)\.age$`).FindStringSubmatch(name)
	if parts == nil {
		return Set{}, false
	}
	rule, err := ParseRule(parts[1])
	return Set{rule, parts[2] + " " + parts[3]}, err == nil
}

// Take returns the seals that were found, and removes them from the vaults. If they are all there is, they stay.
func Take(found *core.Found) (seals []Seal) {
	var others []*core.Vault
	for _, v := range found.Vaults {
		if set, isSeal := SetOf(v.Info.Name); isSeal && v.Info.Format == "age" {
			seals = append(seals, Seal{set, v})
		} else {
			others = append(others, v)
		}
	}
	if others != nil {
		found.Vaults = others
	}
	return seals
}

// sealed is the JSON in a seal.
type sealed struct {
	Version int         `json:"rescate-cards"`
	Vaults  []sealedKey `json:"vaults"`
}

type sealedKey struct {
	Name       string `json:"name"`
	Format     string `json:"format"`
	Passphrase string `json:"passphrase"`
	// PassphraseBytes stands in for a passphrase that is not UTF-8, which JSON would change.
	PassphraseBytes []byte `json:"passphrase_base64,omitempty"`
	KeyFile         []byte `json:"key_file_base64,omitempty"`
	Iterations      uint64 `json:"iterations,omitempty"`
}

// Seal encrypts keys for this keyring's cards, and reads them back. The caller has tested each against its vault.
func (k *Keyring) Seal(ctx context.Context, keys []Key) (Seal, error) {
	var encrypted bytes.Buffer
	w, err := age.Create(ctx, &encrypted, k.sealPassphrase(), workFactor)
	if err != nil {
		return Seal{}, err
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // a person may have to read it
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(encode(keys)); err != nil {
		return Seal{}, err
	}
	if err := w.Close(); err != nil {
		return Seal{}, err
	}
	source := vault.Source{Name: k.fileName(), Size: int64(encrypted.Len()), Data: bytes.NewReader(encrypted.Bytes())}
	found, err := core.Detect(ctx, source)
	if err != nil {
		return Seal{}, err
	}
	seal := Seal{k.Set, found.Vaults[0]}
	return seal, k.checkSeal(ctx, seal.File, keys)
}

func (k *Keyring) sealPassphrase() string { return hex.EncodeToString(k.secret) }

func encode(keys []Key) sealed {
	content := sealed{Version: sealVersion}
	for _, key := range keys {
		stored := sealedKey{Name: key.Name, Format: key.Format, KeyFile: key.KeyFile, Iterations: key.Iterations}
		if utf8.ValidString(key.Passphrase) {
			stored.Passphrase = key.Passphrase
		} else {
			stored.PassphraseBytes = []byte(key.Passphrase)
		}
		content.Vaults = append(content.Vaults, stored)
	}
	return content
}

func (k *Keyring) checkSeal(ctx context.Context, file *core.Vault, keys []Key) error {
	readBack, err := k.readSeal(ctx, file, core.Options{})
	if err != nil {
		return err
	}
	isSame := func(a, b Key) bool {
		return a.Passphrase == b.Passphrase && bytes.Equal(a.KeyFile, b.KeyFile) && a.Iterations == b.Iterations
	}
	if !slices.EqualFunc(keys, readBack, isSame) {
		return fault.ReadBackDiffers(file.Info.Name)
	}
	return nil
}

// readSeal returns only keys that are authentic. A repair may get past damage, but a salvage may not.
func (k *Keyring) readSeal(ctx context.Context, file *core.Vault, options core.Options) (keys []Key, err error) {
	opened, err := file.Open(ctx, core.Credential{Passphrase: k.sealPassphrase()}, options)
	if err != nil {
		return nil, err
	}
	if len(opened.Files) != 1 || opened.Files[0].Size > limit.InMemory || opened.Files[0].Unverified {
		return nil, fault.Damaged("seal-damaged", file.Info.Name)
	}
	var plain bytes.Buffer
	if err := opened.Files[0].Data.Copy(ctx, &plain); err != nil {
		return nil, err
	}
	var content sealed
	if err := json.Unmarshal(plain.Bytes(), &content); err != nil || content.Version == 0 {
		return nil, fault.Damaged("seal-damaged", file.Info.Name)
	}
	if content.Version != sealVersion {
		return nil, fault.Unsupported("newer-version", "Rescate", content.Version)
	}
	for _, stored := range content.Vaults {
		passphrase := cmp.Or(string(stored.PassphraseBytes), stored.Passphrase)
		credential := core.Credential{Passphrase: passphrase, KeyFile: stored.KeyFile, Iterations: stored.Iterations}
		keys = append(keys, Key{stored.Name, stored.Format, credential})
	}
	return keys, nil
}
