package locksum

import (
	"context"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"sync"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

const (
	hmacKeySize = 32
	mostGuesses = 4 // each salt costs a key derivation
	phcStart    = "$argon2id$v=19$"
	saltName    = "salt.bin"
	hmacKeyName = "hmac_key.bin"
)

var (
	saltFiles     = newCompanion(saltName, saltSize)
	hmacKeyFiles  = newCompanion(hmacKeyName, hmacKeySize)
	dataFiles     = &input.Kind{Match: isDataFile}
	passHashFiles = &input.Kind{Match: isPassHash}
	namedLikeSalt = &input.Kind{Match: func(file *input.File) bool { return isNamed(file, saltName) }}
)

// companions are the other files of a data folder. They have no magic, so their
// size finds them, and a name only decides between several.
type companions struct {
	files         []*input.File // those that surely belong to the vault
	salts         []salt
	brokenSalt    *input.File // one of the wrong size, if there is no other
	saltsOfCopies func() []salt
	hmacKeys      [][]byte
	passHash      *passHash
}

// A companion is one sort of file in a data folder.
type companion struct {
	usual   *input.Kind // of the right size, under the app's own name
	renamed *input.Kind // of the right size
}

func newCompanion(name string, size int64) companion {
	hasSize := func(file *input.File) bool { return file.Size == size }
	return companion{
		usual:   &input.Kind{Match: func(file *input.File) bool { return hasSize(file) && isNamed(file, name) }},
		renamed: &input.Kind{Match: hasSize},
	}
}

func isNamed(file *input.File, name string) bool { return strings.EqualFold(file.Base(), name) }

// candidates returns the file with the usual name beside the vault, or else a few guesses.
func (c companion) candidates(main *input.File, set *input.Set) []*input.File {
	usual := nearest(main, set, c.usual, mostGuesses)
	switch {
	case len(usual) == 0:
		return nearest(main, set, c.renamed, mostGuesses)
	case usual[0].Dir() == main.Dir():
		return usual[:1]
	}
	return usual
}

// nearest leaves out what lies beside another vault. With that vault's salt and hash, this one would seem damaged.
func nearest(main *input.File, set *input.Set, kind *input.Kind, most int) []*input.File {
	const mostExamined = 64
	isAnothers := func(file *input.File) bool {
		if file.Dir() == main.Dir() {
			return false
		}
		owners := set.Nearest(file, dataFiles, 1)
		return len(owners) > 0 && owners[0].Dir() == file.Dir() && !input.AreCopies(main, owners[0])
	}
	files := slices.DeleteFunc(set.Nearest(main, kind, mostExamined), isAnothers)
	return files[:min(len(files), most)]
}

// isDataFile is false for an export, which has its salt inside.
func isDataFile(file *input.File) bool {
	return sniff(format.ParseHead(file.Head())) && !file.StartsWith("LSVX")
}

func (c *companions) find(main *input.File, set *input.Set) error {
	c.saltsOfCopies = sync.OnceValue(func() []salt { return otherSalts(main, set, c.salts) })
	if err := c.findSalts(main, set); err != nil {
		return err
	}
	for _, file := range hmacKeyFiles.candidates(main, set) {
		c.hmacKeys = append(c.hmacKeys, file.Head())
		if isNamed(file, hmacKeyName) { // any other could be a key file
			c.files = append(c.files, file)
		}
	}
	for _, file := range nearest(main, set, passHashFiles, 1) {
		c.passHash = parsePassHash(string(file.Head()))
		c.files = append(c.files, file)
	}
	return nil
}

func (c *companions) findSalts(main *input.File, set *input.Set) error {
	for _, file := range saltFiles.candidates(main, set) {
		isText := text.LongestRun(file.Head(), saltSize) == saltSize
		if isNamed(file, saltName) || !isText {
			c.salts = append(c.salts, salt{bytes: file.Head()})
			c.files = append(c.files, file)
		}
	}
	if len(c.salts) > 0 {
		return nil
	}
	broken := nearest(main, set, namedLikeSalt, 1)
	if len(broken) == 0 {
		return fault.Incomplete("locksum-salt-missing")
	}
	if broken[0].Size < saltSize {
		return fault.Damaged("locksum-salt-damaged", broken[0].Name)
	}
	c.brokenSalt = broken[0]
	c.salts = saltsWithin(broken[0])
	c.files = append(c.files, broken[0])
	return nil
}

func explainCompanion(file *input.File) error {
	if file.StartsWith(phcStart) || saltFiles.usual.Match(file) {
		return fault.Incomplete("locksum-vault-missing", file.Name)
	}
	return nil
}

func isPassHash(file *input.File) bool {
	return file.StartsWith(phcStart) && parsePassHash(string(file.Head())) != nil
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

func (p *passHash) matches(ctx context.Context, deriver crypt.Deriver, passcode []byte) (bool, error) {
	hash, err := p.kdf.Key(ctx, deriver, passcode, len(p.hash))
	return subtle.ConstantTimeCompare(hash, p.hash) == 1, err
}
