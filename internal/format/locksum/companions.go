package locksum

import (
	"context"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

const (
	hmacKeySize = 32
	mostSalts   = 4 // each costs a key derivation
	phcStart    = "$argon2id$v=19$"
)

// companions are the other files of a data folder. They have no magic, so their
// size finds them, and a name only decides between several.
type companions struct {
	files    []*input.File // those that surely belong to the vault
	salts    [][]byte
	hmacKeys [][]byte
	passHash *passHash
}

func named(name string) func(*input.File) bool {
	return func(file *input.File) bool { return strings.EqualFold(file.Base(), name) }
}

func sized(size int64) func(*input.File) bool {
	return func(file *input.File) bool { return file.Size == size }
}

func (c *companions) find(main *input.File, set *input.Set) error {
	if err := c.findSalts(main, set); err != nil {
		return err
	}
	for _, file := range nearest(main, set.Where(main, sized(hmacKeySize)), "hmac_key.bin") {
		key, _ := file.Head()
		c.hmacKeys = append(c.hmacKeys, key)
		if named("hmac_key.bin")(file) { // any other could be a key file
			c.files = append(c.files, file)
		}
	}
	for _, file := range set.Where(main, func(f *input.File) bool { return f.StartsWith(phcStart) }) {
		head, _ := file.Head()
		c.passHash = parsePassHash(string(head))
		if c.passHash != nil {
			c.files = append(c.files, file)
			break
		}
	}
	return nil
}

func (c *companions) findSalts(main *input.File, set *input.Set) error {
	for _, file := range nearest(main, set.Where(main, sized(saltSize)), "salt.bin") {
		salt, _ := file.Head()
		if named("salt.bin")(file) || text.LongestRun(salt, saltSize) < saltSize {
			c.salts = append(c.salts, salt)
			c.files = append(c.files, file)
		}
	}
	if len(c.salts) > 0 {
		return nil
	}
	if broken := set.Where(main, named("salt.bin")); len(broken) > 0 {
		return fault.Damaged("locksum-salt-damaged", broken[0].Name)
	}
	return fault.Incomplete("locksum-salt-missing")
}

// nearest picks the file with the usual name beside the vault, or else a few candidates.
func nearest(main *input.File, candidates []*input.File, usual string) []*input.File {
	var elsewhere []*input.File
	for _, file := range candidates {
		if named(usual)(file) && file.Dir() == main.Dir() {
			return []*input.File{file}
		}
		if named(usual)(file) {
			elsewhere = append(elsewhere, file)
		}
	}
	if len(elsewhere) > 0 {
		candidates = elsewhere
	}
	return candidates[:min(len(candidates), mostSalts)]
}

func explainCompanion(file *input.File) error {
	if file.StartsWith(phcStart) || named("salt.bin")(file) && file.Size == saltSize {
		return fault.Incomplete("locksum-vault-missing", file.Name)
	}
	return nil
}

// A passHash is the app's own check of the passcode. It opens nothing.
type passHash struct {
	kdf  crypt.Argon2
	hash []byte
}

func parsePassHash(phc string) *passHash {
	parts := strings.Split(strings.TrimSpace(strings.TrimPrefix(phc, phcStart)), "$")
	if len(parts) != 3 {
		return nil
	}
	var p passHash
	_, costErr := fmt.Sscanf(parts[0], "m=%d,t=%d,p=%d", &p.kdf.KiB, &p.kdf.Passes, &p.kdf.Lanes)
	salt, saltErr := base64.RawStdEncoding.DecodeString(parts[1])
	hash, hashErr := base64.RawStdEncoding.DecodeString(parts[2])
	if costErr != nil || saltErr != nil || hashErr != nil || len(hash) < 16 || p.kdf.Check() != nil {
		return nil
	}
	p.kdf.Salt, p.hash = salt, hash
	return &p
}

func (p *passHash) matches(ctx context.Context, passcode []byte) (bool, error) {
	hash, err := p.kdf.Key(ctx, passcode, len(p.hash))
	return subtle.ConstantTimeCompare(hash, p.hash) == 1, err
}
