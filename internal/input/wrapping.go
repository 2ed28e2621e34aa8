package input

import (
	"bytes"
	"context"
	"encoding/base64"
	"path"
	"strings"

	"rescate/internal/input/container"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// A Wrapping is a harmless layer around a vault, by the name that users are shown.
type Wrapping string

// The wrappings that are undone unasked.
const (
	ZIP      Wrapping = "ZIP"
	Gzip     Wrapping = "gzip"
	Kit      Wrapping = "Rescate"
	Base64   Wrapping = "base64"
	Encoding Wrapping = "UTF-16/BOM"
	Email    Wrapping = "MIME"
	Pasted   Wrapping = "text"
)

func wrappingOf(head []byte) Wrapping {
	switch {
	case zipfile.IsStart(head):
		return ZIP
	case bytes.HasPrefix(head, []byte("\x1f\x8b\x08")):
		return Gzip
	case container.IsPage(head):
		return Kit
	case text.NeedsDecoding(head):
		return Encoding
	case isBase64(head) && signature("", head) == nil:
		return Base64
	}
	return ""
}

// isBase64 requires a long first word, because a sentence with no full stop is made of base64's letters too.
func isBase64(head []byte) bool {
	const shortestLine = 20
	start := bytes.TrimSpace(head)
	hasLongWord := len(start) >= shortestLine && !bytes.ContainsAny(start[:shortestLine], " \t\r\n")
	return hasLongWord && len(base64Letters(head)) > len(head)*3/4
}

// IsWrapped reports whether the file starts like one of the wrappings.
func (f *File) IsWrapped() bool { return wrappingOf(f.Head()) != "" }

func (s *Set) unwrap(ctx context.Context, file *File, wrapping Wrapping) ([]*File, error) {
	switch wrapping {
	case ZIP:
		return s.unzip(file)
	case Gzip:
		return s.gunzip(ctx, file)
	case Kit:
		return s.unpackKit(file)
	case Base64:
		return s.decode(file, decodeBase64)
	case Encoding:
		return s.decode(file, text.Decode)
	case Email:
		return partsOfEmail(file)
	}
	return nil, nil
}

// isPromising reports whether what starts with head is worth a pass over the whole file.
func (s *Set) isPromising(head []byte) bool {
	return s.isVault(head) || wrappingOf(head) != "" || LooksEncrypted(head)
}

func (s *Set) isTextWorthALook(file *File) bool {
	return s.isWorthACloseLook(file) && text.NeedsDecoding(file.Head())
}

func (s *Set) decode(file *File, decode func([]byte) []byte) ([]*File, error) {
	if file.Size > HeadSize && !s.isPromising(decode(file.Head())) && !s.isTextWorthALook(file) {
		return nil, nil
	}
	encoded, err := file.readPaid()
	if err != nil {
		return nil, err
	}
	decoded := decode(encoded)
	if len(decoded) == 0 {
		return nil, nil
	}
	name := trimExtension(file.Name, ".b64", ".base64")
	return []*File{FromBytes(name, decoded)}, nil
}

// base64Letters returns data's base64 digits in the standard alphabet, or nil
// if it holds anything besides them, padding and white space.
func base64Letters(data []byte) []byte {
	letters := make([]byte, 0, len(data))
	for _, c := range data {
		switch {
		case text.IsAlphanumeric(c), c == '+', c == '/':
			letters = append(letters, c)
		case c == '-':
			letters = append(letters, '+')
		case c == '_':
			letters = append(letters, '/')
		case !strings.ContainsRune("= \t\r\n", rune(c)):
			return nil
		}
	}
	return letters
}

// decodeBase64 keeps what comes before a cut, which the vault's format then reports.
func decodeBase64(data []byte) []byte {
	decoded, _ := base64.RawStdEncoding.AppendDecode(nil, base64Letters(data))
	return decoded
}

func trimExtension(name string, extensions ...string) string {
	for _, extension := range extensions {
		if strings.EqualFold(path.Ext(name), extension) {
			return name[:len(name)-len(extension)]
		}
	}
	return name
}

func (s *Set) unpackKit(file *File) ([]*File, error) {
	packed, err := container.Read(file, file.Size)
	if err != nil || packed == nil {
		return nil, err
	}
	if !packed.IndexIntact {
		s.Notes = append(s.Notes, fault.Note("kit-index-changed", file.Name))
	}
	if packed.IsCut {
		s.Notes = append(s.Notes, fault.Note("kit-cut", file.Name))
	}
	depth := strings.Count(file.Name, "/")
	if !s.hasKit || depth < s.kitDepth { // a stick keeps earlier sticks in folders
		s.KitNote = packed.Note
		s.kitDepth = depth
		s.hasKit = true
	}
	members := make([]*File, len(packed.Files))
	for i, member := range packed.Files {
		if err := CheckDepth(file.Name, member.Name); err != nil {
			return nil, err
		}
		members[i] = &File{Source: member.Source, Stored: member.Name, packed: &packed.Files[i]}
		members[i].Name = memberName(file, member.Name)
	}
	return members, nil
}

// memberName makes an archive a folder that its members cannot leave.
func memberName(archive *File, stored string) string {
	return archive.Name + path.Clean("/"+strings.ReplaceAll(stored, `\`, "/"))
}
