package keepass

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"

	"rescate/internal/crypt"
	"rescate/internal/text/xmltree"
)

// Signature starts both a KDBX file and a database of KeePass 1.x.
const Signature = "\x03\xd9\xa2\x9a"

// KDBMarker follows the signature in a database of KeePass 1.x.
const KDBMarker = "\x65\xfb\x4b\xb5"

// IsKDB reports whether a file is of KeePass 1.x. Its marker is one bit from KDBX's, so the bytes after it decide.
func IsKDB(head []byte) bool {
	const versionAt = 12
	if len(head) < versionAt+4 || !bytes.HasPrefix(head, []byte(Signature)) {
		return false
	}
	hasVersion := bytes.HasPrefix(head[versionAt+1:], []byte{0, 3, 0})
	namesCipher := bytes.HasPrefix(head[versionAt:], []byte{2, 16}) // as KDBX's first field does
	return hasVersion || bytes.HasPrefix(head, []byte(Signature+KDBMarker)) && !namesCipher
}

// KeyOfFile returns the key in a key file that is not read as XML.
func KeyOfFile(file []byte) []byte {
	if len(file) == crypt.KeySize {
		return file
	}
	if len(file) == 2*crypt.KeySize {
		if key, err := hex.AppendDecode(nil, file); err == nil {
			return key
		}
	}
	sum := sha256.Sum256(file)
	return sum[:]
}

// An OlderEntry is an entry of KeePass 1.x or of KeePassX 0.4, which have no custom fields.
type OlderEntry struct {
	UUID                                  []byte
	Title, UserName, Password, URL, Notes string
	Created, Modified, Expires            string // as RFC 3339 has them, with no zone; empty for none
	AttachmentName                        string
	Attachment                            []byte
}

// AddTo puts the entry in a Group or a History element, and returns it.
func (o OlderEntry) AddTo(parent *xmltree.Element) *xmltree.Element {
	entry := parent.Add("Entry", "")
	entry.Add("UUID", base64.StdEncoding.EncodeToString(o.UUID))
	addPair(entry, "String", "Title", o.Title)
	addPair(entry, "String", "UserName", o.UserName)
	addPair(entry, "String", "Password", o.Password)
	addPair(entry, "String", "URL", o.URL)
	addPair(entry, "String", "Notes", o.Notes)
	times := entry.Add("Times", "")
	times.Add("CreationTime", o.Created)
	times.Add("LastModificationTime", o.Modified)
	if o.Expires != "" {
		times.Add("Expires", "True")
		times.Add("ExpiryTime", o.Expires)
	}
	if o.AttachmentName != "" || len(o.Attachment) > 0 {
		addPair(entry, "Binary", o.AttachmentName, base64.StdEncoding.EncodeToString(o.Attachment))
	}
	return entry
}

func addPair(entry *xmltree.Element, kind, key, value string) {
	pair := entry.Add(kind, "")
	pair.Add("Key", key)
	pair.Add("Value", value)
}

// NewFile returns an empty KeePassFile element, and its outermost group.
func NewFile() (file, root *xmltree.Element) {
	file = &xmltree.Element{Name: "KeePassFile"}
	file.Add("Meta", "").Add("RecycleBinUUID", backupID)
	return file, file.Add("Root", "").Add("Group", "")
}

// BackupGroup is the top-level group in which the older programs keep deleted entries and earlier versions.
const BackupGroup = "Backup"

const backupID = "backup"

// AddGroup puts a group in another, and returns it.
func AddGroup(parent *xmltree.Element, name string, isTopLevel bool) *xmltree.Element {
	group := parent.Add("Group", "")
	group.Add("Name", name)
	if isTopLevel && name == BackupGroup {
		group.Add("UUID", backupID)
	}
	return group
}
