// Package vault is the one model that every format is read into: entries,
// fields and files, and the outcomes of trying to read them.
package vault

import (
	"context"
	"io"
	"time"
)

// A Source is one named file with random access. It is only ever read.
type Source struct {
	Name string // slash-separated, relative to whatever the user chose
	Size int64
	Data io.ReaderAt // must allow parallel calls
}

// Info is what a vault's header says. None of it is authenticated.
type Info struct {
	Format     string // such as "kdbx": the name of its page in docs/formats
	Name       string // the vault's main file
	Version    string
	Cipher     string
	KDF        string // the function and its cost
	KDFMemory  int64  // bytes that one try needs
	Credential Credential
	KeyFile    bool // a key file may be needed too
	Recovery   bool // the owner's recovery key opens it too
	Shares     int  // how many recovery shares open it; 0 where there are none
	Guess      bool // the format has no header, and the file only resembles it
	Notes      []Note
	Protection Protection
	KDFLanes   int // how many cores one try can use; 0 stands for 1
	// Iterations is set where the file does not state the cost of its KDF, so that the user may name it.
	Iterations bool
}

// Protection is what a vault's format does for its content.
type Protection string

// The kinds of protection. With any kind except Authenticated, a vault opens with a warning.
const (
	Authenticated   Protection = "authenticated"   // encrypted, and any change is noticed
	SecretsOnly     Protection = "secrets-only"    // the same for the secrets, but not for some names or settings
	Unauthenticated Protection = "unauthenticated" // encrypted, but a change can go unnoticed
	NotEncrypted    Protection = "not-encrypted"   // anyone can read it, or change it
)

// A Credential names what to ask the user for.
type Credential string

// The credentials that formats ask for.
const (
	Passphrase   Credential = "passphrase"
	Words        Credential = "words"       // a BIP-39 phrase
	Identity     Credential = "identity"    // a file of private keys
	OpenPGPKey   Credential = "openpgp-key" // a private key as the key file, and its passphrase
	NoCredential Credential = "none"        // the file is not encrypted
)

// Contents is all that was read from a vault.
type Contents struct {
	Entries  []Entry
	Files    []File
	Warnings []Note   // worth knowing, though nothing is lost
	Damage   []Note   // what is lost, and why
	Folders  []Folder // where the format lists them apart from its entries
	// Original lets Rescate export the vault to its own format unchanged. Its type is not part of the API.
	Original any
}

// An Attachment ties one of the vault's files to an entry.
type Attachment struct {
	Name string // as stored
	File int    // index into Contents.Files
}

// A File is a stored file or an attachment. Nothing of it is decrypted until
// its Data is used.
type File struct {
	Path       string // as stored: never safe to use as a path on disk
	Size       int64
	Modified   time.Time // zero where unknown
	Data       Data
	Unverified bool // salvaged, and not authenticated
}

// Data is a file's content. Where the format allows random access, it is an
// [io.ReaderAt] too.
type Data interface {
	// Copy decrypts the file to w. The file is recovered only if Copy returns
	// nil: after an error, discard what w was given.
	Copy(ctx context.Context, w io.Writer) error
}

// A Salvager is Data that can give what remains of a damaged file.
type Salvager interface {
	// Salvage writes the file to w, with zeros in place of what is missing,
	// and lists every range that is not authenticated.
	Salvage(ctx context.Context, w io.Writer) ([]Gap, error)
}

// A Gap is the bytes of a salvaged file from Start up to, but not including, End.
type Gap struct {
	Start, End int64
	Unverified bool // bytes were recovered here; otherwise they are missing
}

// Locked is the files of one kind that are locked in a way that Rescate does not open.
type Locked struct {
	Kind    string // such as "pdf": docs/also-found.md lists them
	Program string // one that opens them; empty where none is known
	Names   []string
	Reason  Note // what the first of them is, and what to do with it
}
