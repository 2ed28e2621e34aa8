// Package limit states every bound on what a vault may ask for. Headers are
// read before anything is authenticated, so each is checked before the work or
// the allocation that it bounds. docs/limits.md lists them for users.
package limit

// The budget of one open, which package budget keeps. Key derivations have their own limits.
const (
	Budget         = 600 << 20 // bytes, for a vault of any size
	BudgetPerByte  = 12        // more, for each byte of the vault
	UsualExpansion = 32        // compressed content counts as part of the vault's size up to this ratio
)

// The cost of one key derivation. The work of all the keys of a vault is summed.
const (
	KDFMemory        = 2 << 30 // bytes; WebAssembly can address 4 GiB in all
	Argon2Blocks     = 1 << 27 // passes × KiB
	Argon2Lanes      = 1 << 10
	ScryptWork       = 1 << 26 // N × r × p
	PBKDF2Iterations = 50_000_000
	AESKDFRounds     = 4_000_000_000
	SHA256Rounds     = 1 << 27 // Password Safe offers up to 2²⁵
	S2KBytes         = 1 << 30 // GnuPG chooses what its computer hashes in a tenth of a second
	PrivateKeys      = 64      // that are tried on one OpenPGP message or one pass store
	SevenZipRepeats  = 1 << 24 // as in 7-Zip, which writes 2¹⁹
	Passphrases      = 32      // that open one OpenPGP message, or one Agile Keychain
)

// Sizes, in bytes.
const (
	InMemory    = 1 << 30 // whatever is decrypted, decoded or inflated in one piece
	Selvum      = 10 << 20
	Page        = 256 << 20 // one DVault page
	KeyFile     = 256 << 20
	Keyring     = 64 << 20 // a file of OpenPGP keys that is found among other files
	Passphrase  = 64 << 10
	Typed       = 64 << 10  // links, in the page's box
	Kit         = 256 << 20 // the vaults in a personal kit
	KitNote     = 64 << 10
	KDBXExport  = 512 << 20 // the files in a KDBX export
	InnerFolder = 256 << 20 // of a vault of several files, inside another vault
	SmallText   = 256 << 10 // a vault's one file, to be shown at once
)

// Counts and depths.
const (
	Files      = 4_000_000
	Values     = 16_000_000 // in one JSON or XML document, however large its budget
	Depth      = 200        // of JSON and XML
	PathDepth  = 256        // folders above a file or an entry
	Wrappings  = 4          // a ZIP in a ZIP counts as two
	NearMisses = 50_000     // near misses of one passphrase
)

// A half-remembered passphrase.
const (
	RememberedLines = 100
	RememberedTries = 250_000
)

// Pictures of QR codes.
const (
	Pictures      = 32         // given at once
	PictureFile   = 64 << 20   // bytes
	PicturePixels = 65_000_000 // as its header states
	PictureSide   = 32_768     // pixels
	PictureScans  = 64         // of a JPEG; a progressive one has about ten
	PictureMarks  = 300        // corner marks that one search collects; a code has three
	PictureTries  = 500        // groups of three marks that one search tries to read
	PictureFits   = 40         // groups that it then fits a grid to more closely
)

// References from one field to others, in KeePass.
const (
	ReferenceDepth  = 64
	ReferenceGrowth = 64 << 20  // bytes that filling them in may add to a vault
	ReferenceSearch = 256 << 20 // bytes looked through for those that match no entry exactly
)

// A compressed file larger than ExpansionFloor may be at most Expansion times
// its packed size. Encrypted data hardly compresses at all.
const (
	Expansion      = 100
	ExpansionFloor = 16 << 20
)

// The same for a file in an encrypted ZIP or OpenPGP message, which may be all zeros. Deflate cannot pass 1,032.
const (
	ContentExpansion      = 1100
	ContentExpansionFloor = 256 << 20
)

// LZMAExpansion bounds a block of a 7z. Even for zeros, LZMA stays near 7,000.
const LZMAExpansion = 8000

// LargestContent returns the most that packed bytes of such a file may become.
func LargestContent(packed int64) int64 { return max(ContentExpansionFloor, packed*ContentExpansion) }

// The search for a repair. Work is counted in bytes hashed, so that it ends at the same place on any computer.
const (
	RepairWork        = 16 << 30
	BriefRepairWork   = 64 << 20  // before the page shows a salvage
	ProbeWork         = 256 << 20 // of the search that only asks whether a header can be made to parse
	RepairDerivations = 16        // of keys from a changed salt or setting
	TrailingBytes     = 16 << 20  // after a message that does not state its length
	EveryBit          = 16 << 10  // bytes in which each bit is tried, where nothing shows the place
	Copies            = 8         // of one file
)

// Emails, text around a vault and changed first bytes are looked into only among this
// many files, and up to this size: otherwise a whole drive would have to be read.
const (
	CloseLookFiles = 256
	CloseLookSize  = 64 << 20
)

// MiB returns a size in mebibytes, rounded up, so that one past a limit never reads as the limit.
func MiB(size int64) int64 { return (size-1)>>20 + 1 }
