package input

import (
	"bytes"
	"cmp"
	"fmt"

	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/email"
	"rescate/internal/text/pasted"
)

// areFew reports whether so many files are few enough for a close look at each.
func (s *Set) areFew(count int) bool { return s.LooksClosely && count <= limit.CloseLookFiles }

func (s *Set) isWorthACloseLook(file *File) bool {
	return s.areFew(len(s.Files)) && file.Size <= limit.CloseLookSize
}

// IsTextWorthReading reports whether a file is plain text, and among few enough to be read whole.
func (s *Set) IsTextWorthReading(file *File) bool {
	return s.isWorthACloseLook(file) && isText(file.Head()) && !file.IsWrapped() && file.AffordsACloseLook(2)
}

func partsOfEmail(file *File) (members []*File, err error) {
	data, err := file.readPaid()
	if err != nil {
		return nil, err
	}
	taken := map[string]bool{}
	for i, part := range email.Parts(data) {
		if err := cmp.Or(CheckDepth(file.Name, part.Name), file.Budget().Take(budget.Entry)); err != nil {
			return nil, err
		}
		name := memberName(file, part.Name)
		if part.Name == "" || taken[name] {
			name = memberName(file, fmt.Sprintf("%d/%s", i+1, part.Name))
		}
		taken[name] = true
		member := FromBytes(name, part.Content)
		member.Stored = part.Name
		members = append(members, member)
	}
	return members, nil
}

// PastedIn returns the vaults in a text that has other words around them, or has changed their lines.
func (s *Set) PastedIn(file *File) (found []*File, err error) {
	if !isText(file.Head()) || file.Size > limit.CloseLookSize || file.Inside(Pasted) || file.expandsTooMuch {
		return nil, nil
	}
	const workPerByte = 16
	if !file.AffordsACloseLook(workPerByte) {
		return nil, fault.TooLarge("text-not-searched", file.Outermost().Name)
	}
	data, err := file.ReadAll()
	if err != nil {
		return nil, nil // it is then explained by its start alone
	}
	isWanted := func(content []byte) bool {
		head := content[:min(len(content), HeadSize)]
		return s.isVault(head) || wrappingOf(head) == ZIP
	}
	for i, finding := range pasted.Find(data, isWanted) {
		name := file.Name
		if i > 0 {
			name = fmt.Sprintf("%s (%d)", file.Name, i+1)
		}
		found = append(found, pastedFile(file, name, &finding))
	}
	return found, nil
}

func pastedFile(around *File, name string, finding *pasted.Finding) *File {
	if finding == nil {
		return nil
	}
	file := FromBytes(name, finding.Content)
	file.Wrapper = around
	file.Wrapping = Pasted
	file.HasLostText = finding.HasLostText
	file.WithSpaces = pastedFile(around, name, finding.WithSpaces)
	return file
}

// IsProse reports whether a file is words, with nothing long enough to be ciphertext. It cannot be an encrypted vault.
func (f *File) IsProse() bool {
	const looksAt, fewestWords = 64 << 10, 6
	start := bytes.TrimSpace(f.Head())
	isDocument := bytes.IndexAny(start, "{[<") == 0 // JSON or XML, which may be cut before its ciphertext
	if isDocument || !isText(f.Head()) || len(bytes.Fields(start)) < fewestWords {
		return false
	}
	data, err := f.Prefix(looksAt)
	return err == nil && isText(data) && !HasLongBase64(data)
}
