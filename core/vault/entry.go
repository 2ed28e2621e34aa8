package vault

import (
	"cmp"
	"time"
)

// An Entry is one record: a login, a note, a card. Its text is the owner's,
// byte for byte, so it may hold control characters or invalid UTF-8.
type Entry struct {
	Type        string // "login", "note", "card" and the like
	Title       string
	Folder      []string // from the outermost folder inwards
	State       State
	Fields      []Field
	OTP         string // an otpauth:// URI or a base32 secret, where the entry makes one-time codes
	Attachments []Attachment
	Unverified  bool // salvaged, and not authenticated

	ID            string // the app's own identifier, if it has one
	ResolvedTitle string // where Title refers to other fields, and to no secret
	Tags          []string
	Created       time.Time // each time is zero where it is unknown
	Modified      time.Time
	Expires       time.Time
	Code          *Code // OTP, parsed; nil if no codes can be made from it
	Passkeys      []Passkey
	Versions      []Entry // earlier ones, oldest first
	// Saves names the saves that have this entry, in a vault that the commands or the page have merged.
	Saves []string
	// IsVersion marks an entry that is also in another entry's Versions. Skip it to meet each version once.
	IsVersion bool
}

// Name returns the title as the owner's app shows it.
func (e Entry) Name() string { return cmp.Or(e.ResolvedTitle, e.Title) }

// State tells an entry in use from an old one. It is empty for those in use.
type State string

// The states of old entries.
const (
	History State = "history"
	Deleted State = "deleted"
)

// A Field is one value of an entry.
type Field struct {
	Name   string // as stored
	Label  string // Name in plain English; empty where the owner chose Name
	Value  string // as stored
	Role   Role
	Secret bool // Value is secret, or refers to something that is
	Minor  bool // the app's bookkeeping, such as an identifier

	Resolved   string // Value as the app shows it: with its references filled in, or a number as a date
	IsResolved bool   // Resolved is set
	Mirrored   bool   // the entry's ID, Tags, times or Versions hold this too
}

// Text returns the value as the owner's app shows and copies it.
func (f Field) Text() string {
	if f.IsResolved {
		return f.Resolved
	}
	return f.Value
}

// A Code is the secret and the settings from which one-time codes are made.
type Code struct {
	Secret          []byte
	Algorithm       string // "SHA1", "SHA224", "SHA256", "SHA384" or "SHA512"
	Digits          int
	Period          int64  // seconds; 0 where codes go by Counter instead
	Counter         uint64 // the next one to use
	Steam           bool   // the codes are in Steam's alphabet
	Issuer, Account string // what an authenticator lists it under; either may be empty
}

// A Passkey signs in to one site.
type Passkey struct {
	Site         string // the relying party's ID
	UserName     string
	UserHandle   []byte
	CredentialID []byte
	PrivateKey   []byte // PKCS #8
}

// A Folder is one of a vault's folders, which may be empty. The one with no Path is the vault itself.
type Folder struct {
	Path   []string
	State  State
	Tags   []string
	Fields []Field // such as a description
}
