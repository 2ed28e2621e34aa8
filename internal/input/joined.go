package input

import (
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
)

// An Assembly says how an archive was made of the files that were given: of its volumes, or of what follows a stub.
type Assembly struct {
	Pieces []*File
	// Missing names the first of the volumes that are not there. Zeros may stand in their place.
	Missing []string
	// Stub is how many bytes came before the ZIP.
	Stub int64
	// HadAddedCRs is set for a ZIP whose line ends have been changed back.
	HadAddedCRs bool
}

// MissingNames lists the first few missing volumes, for a message. It is empty where none is missing.
func (a *Assembly) MissingNames() string {
	const mostNamed = 8
	if a == nil {
		return ""
	}
	var names []string
	for i, name := range a.Missing {
		if i == mostNamed {
			names = append(names, "…")
			break
		}
		names = append(names, path.Base(name))
	}
	return strings.Join(names, ", ")
}

// AsGiven returns the files that this one was assembled from, or else the file itself.
func (f *File) AsGiven() []*File {
	if f.Assembly == nil {
		return []*File{f}
	}
	return f.Assembly.Pieces
}

// assembled returns a file that takes the name, the place and the date of one of its pieces.
func assembled(like *File, data *io.SectionReader, assembly *Assembly) *File {
	file := DatedLike(vault.Source{Name: like.Name, Size: data.Size(), Data: data}, like)
	file.Wrapper = like.Wrapper
	file.Wrapping = like.Wrapping
	file.Stored = like.Stored
	file.Assembly = assembly
	return file
}

// A chain reads several stretches as one.
type chain struct {
	links  []*io.SectionReader
	starts []int64
	size   int64
}

func (c *chain) add(link *io.SectionReader) {
	c.links = append(c.links, link)
	c.starts = append(c.starts, c.size)
	c.size += link.Size()
}

func (c *chain) whole() *io.SectionReader { return io.NewSectionReader(c, 0, c.size) }

// ReadAt is called only within the chain's size.
func (c *chain) ReadAt(p []byte, offset int64) (n int, err error) {
	next, _ := slices.BinarySearch(c.starts, offset+1)
	for i := next - 1; n < len(p); i++ {
		within := offset + int64(n) - c.starts[i]
		wanted := int(min(int64(len(p)-n), c.links[i].Size()-within))
		if read, err := c.links[i].ReadAt(p[n:n+wanted], within); read < wanted {
			return n + read, err
		}
		n += wanted
	}
	return n, nil
}

// A blank is its own text, and then zeros without end.
type blank string

func (b blank) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	copy(p, b[min(offset, int64(len(b))):])
	return len(p), nil
}
