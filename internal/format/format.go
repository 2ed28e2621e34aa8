// Package format is the contract between the core and each format's package,
// with the few helpers that several formats share.
package format

import (
	"cmp"
	"context"
	"errors"
	"io/fs"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A Format reads one app's vaults.
type Format struct {
	// Name is the format's folder, its doc page, its group of test vaults and
	// its name in JSON. Once released, it never changes.
	Name string
	// DisplayName is what users call the app.
	DisplayName string
	// OtherNames lists other apps that write the format, and earlier names of this app.
	OtherNames []string
	// Kind is the group in which the page lists the app.
	Kind Kind
	// Checks says which bytes of the main file are bound, and how strongly. It is zero where none are.
	// docs/security.md has the same as a table.
	Checks repair.Checks
	// Messages holds en.json and es.json, as package message describes them.
	Messages fs.FS
	// PackingNotes are the codes of a vault's notes that say what a copy of it lacks, or gives away.
	PackingNotes []string

	// Sniff reports whether a file that starts with head may be one of the format's.
	Sniff func(head Head) bool
	// Sign says how far Sniff can be relied on.
	Sign Sign
	// Describe reads the header of a file that Sniff accepted. It returns nothing at all where the file is not the main
	// file of a vault. If it recognises a vault that cannot be opened, it returns the vault and the reason.
	Describe func(c *Candidate) (*Vault, error)
	// DescribePictures, if set, makes one vault of pictures that were given by themselves, or says why they make none.
	DescribePictures func(ctx context.Context, pictures []*input.File) (main *input.File, v *Vault, err error)
	// Tree is set where a vault is a whole folder.
	Tree *input.Tree
	// Headerless is set where some of the app's files have no header to sniff.
	Headerless *Headerless
	// ExplainCompanion, if set, explains a companion file that came without its vault.
	ExplainCompanion func(file *input.File) error
}

// A Sign is what the first bytes of a format's files can show.
type Sign int

const (
	// ClearSign means that the first bytes tell the format's files from all others.
	ClearSign Sign = iota
	// WeakSign means that some random bytes pass Sniff too, and many more would with one byte changed.
	WeakSign
	// LateSign means that a text file may show its format only further on.
	// If only a few files were given, every text file is then passed to Describe.
	LateSign
	// ArchiveSign means that a file which passes may be a plain archive of other vaults, so it is unwrapped too.
	ArchiveSign
)

// KeepsNames reports whether the names and places of a vault's files are part of what it stores.
func (f Format) KeepsNames() bool { return f.Tree != nil && f.Tree.KeepsNames }

// A Kind is what an app keeps.
type Kind string

// The kinds of app, in the order in which the page lists them.
const (
	Passwords Kind = "passwords"
	Codes     Kind = "codes"
	Files     Kind = "files"
)

// BindsAllContent reports whether the format's checks bind all that is shown of a vault.
func (f Format) BindsAllContent() bool {
	return f.Checks.Bits > 0 && f.Checks.Scope == repair.AllContent
}

// A Vault is a vault that is described and still locked.
type Vault struct {
	// Info need not have the members that describe the KDF. Detection fills those in from KDF.
	Info vault.Info
	KDF  crypt.Cost
	// Layout guides the search for a repair. It counts even where the vault is refused.
	repair.Layout
	// Companions are the other files that belong to the vault.
	Companions []*input.File
	// Damage shows from the header. The vault then opens only for a repair or a salvage.
	Damage error
	Unlock Unlock
	// NearMisses, if set, lists the mistakes in a key that only this format knows of.
	NearMisses func(key Key) []NearMiss
	// FoundKeyFile is set where the vault's key is among the other files. It stands in for a key file, and is no
	// companion, so it never goes into a kit.
	FoundKeyFile func() []byte
	// Hint, if set, remarks on a credential while it is being typed.
	Hint func(typed string) []vault.Note
}

// WithKDF returns info with the members that describe the vault's KDF.
func (v *Vault) WithKDF(info vault.Info) vault.Info {
	info.KDF = v.KDF.Text
	info.KDFMemory = v.KDF.Memory
	info.KDFLanes = v.KDF.Lanes
	return info
}

// Unlock tests a key, at the cost of the KDF and little more. It fails with
// the kind WrongPassphrase only if another key might do. Calls may overlap.
type Unlock func(ctx context.Context, key Key) (Read, error)

// Then adds a step to each reading that succeeds.
func (u Unlock) Then(step func(context.Context, *repair.Repairer, *vault.Contents) (*vault.Contents, error)) Unlock {
	return func(ctx context.Context, key Key) (Read, error) {
		read, err := u(ctx, key)
		if err != nil {
			return nil, err
		}
		return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
			contents, err := read(ctx, r)
			if err != nil {
				return nil, err
			}
			return step(ctx, r, contents)
		}, nil
	}
}

// A Key is what the user supplies, and the means to try it.
type Key struct {
	Passphrase []byte
	File       []byte // nil where there is none
	Iterations uint64 // of the KDF, where the user has named them
	// IsGuess marks one of thousands of near misses, some of which pass any short check by chance.
	IsGuess bool

	// Deriver runs every key derivation for this key, and must be set.
	Deriver crypt.Deriver
	// Test says how far to go in telling a damaged message from a wrong key.
	Test repair.KeyTest
}

// NewKey returns the key for a passphrase that is not being guessed at.
func NewKey(passphrase string) Key { return Key{Passphrase: []byte(passphrase), Deriver: crypt.Direct} }

// A NearMiss is another key to try, and how it differs from the one given.
type NearMiss struct {
	Key
	Change vault.Note
}

// ErrKeyFileDamaged is Unlock's failure where the key file fails a check of its own, and opens nothing.
var ErrKeyFileDamaged = fault.RuleOut(fault.Repair, fault.Damaged("key-file-damaged"))

// ErrKeyFileLocked is Unlock's failure where the key file has a passphrase of its own, and it is wrong.
var ErrKeyFileLocked = fault.Wrong("wrong-identity-passphrase")

// ErrPrivateKeyLocked is ErrKeyFileLocked for an OpenPGP key. A repair of the vault cannot help with it.
var ErrPrivateKeyLocked = fault.RuleOut(fault.Repair, fault.Wrong("pgp-wrong-passphrase"))

// IsKeyFileLocked reports whether err is either of those two.
func IsKeyFileLocked(err error) bool {
	return errors.Is(err, ErrKeyFileLocked) || errors.Is(err, ErrPrivateKeyLocked)
}

// OpensWithKeyFile reports whether a vault's credential is a file. Any passphrase is then that file's own.
func OpensWithKeyFile(info vault.Info) bool {
	return info.Credential == vault.Identity || info.Credential == vault.OpenPGPKey
}

// Read decrypts a vault whose key has been found right.
type Read func(ctx context.Context, repairer *repair.Repairer) (*vault.Contents, error)

// WithinBudget reads the vault with that name, and refuses it if it has cost too much.
// The reader may have stopped early then, or have taken a part that it could not pay for as damaged.
func (read Read) WithinBudget(ctx context.Context, r *repair.Repairer, name string) (*vault.Contents, error) {
	contents, err := read(ctx, r)
	if err == nil {
		err = PayForContents(name, contents, r.Budget())
	}
	if err = cmp.Or(r.Budget().Err(), err); err != nil {
		return nil, err
	}
	return contents, nil
}

// A Remarker is a file's Data that may have something to tell once it has been read.
type Remarker interface {
	Remarks(path string) []vault.Note
}

// UnlockMessage is Unlock for a vault that is one message with no key check of
// its own. It returns nil for a wrong key.
func UnlockMessage(ctx context.Context, test repair.KeyTest, m repair.Message, parser repair.Parser) Read {
	return tryKey(ctx, test, m, parser, func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return r.RepairOrSalvage(ctx, m, parser)
	})
}

// tryKey returns nil for a wrong key, and readDamaged for a right one whose tag fails.
func tryKey(ctx context.Context, test repair.KeyTest, m repair.Message, parser repair.Parser, readDamaged Read) Read {
	if test.RulesOut(m.Sealed, func(start []byte) []byte { return m.Key.DecryptUnauthenticated(m.Nonce, start) }) {
		return nil
	}
	if plain, authentic := m.Open(); authentic {
		return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
			return parser.Parse(plain, r.Budget())
		}
	}
	if !m.KeyFits(ctx, test) {
		return nil
	}
	return readDamaged
}

// TrailingBytes returns the warning for any bytes after end, where a vault's file should stop.
func TrailingBytes(file *input.File, end int64) []vault.Note {
	if end >= file.Size {
		return nil
	}
	return []vault.Note{fault.Note("trailing-bytes", file.Name, file.Size-end)}
}
