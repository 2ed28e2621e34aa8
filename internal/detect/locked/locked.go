// Package locked names the files that are locked in a way that Rescate does not open.
// A search lists them, so that nobody believes that its vaults are all there is.
package locked

import (
	"bytes"
	"cmp"
	"embed"
	"path"
	"slices"
	"strings"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// Messages holds the name and the message of each kind, in en.json and es.json.
//
//go:embed en.json es.json
var Messages embed.FS

// PartOfVault stands for a kind that is not in the table: a companion whose vault is missing.
const PartOfVault = "part-of-vault"

// A Kind is a row in [Kinds].
type Kind struct {
	// ID names the kind in JSON and in the catalogs. Once released, it never changes.
	ID string
	// Program opens such a file.
	Program string
	// Code is that of the message about one such file.
	Code string
	// IsGuess is set where nothing in the file proves its kind.
	IsGuess bool
	// IsKey is set where the file may be the key to a vault.
	IsKey bool

	format string // set where Code is shared by several kinds, and takes the format and the program as arguments
	signs  []sign // any one is enough
}

// A sign fits a file if each of its members that is set does.
type sign struct {
	magics  []string
	at      int      // where a magic lies
	names   []string // in lower case, with at most one star for any text
	confirm func(c *candidate) bool
}

// Reason says what a file of this kind is, and what opens it.
func (k *Kind) Reason(name string) error {
	if k.format != "" {
		return fault.Unsupported(k.Code, name, k.format, k.Program)
	}
	return fault.Unsupported(k.Code, name)
}

// Identify returns the kind of one of the set's files, or nil. It fails if a part that it needs cannot be read.
func Identify(file *input.File, set *input.Set) (*Kind, error) {
	c := &candidate{File: file, set: set, base: strings.ToLower(file.Base())}
	for _, kind := range Kinds {
		if slices.ContainsFunc(kind.signs, c.has) {
			return kind, nil
		}
	}
	return nil, c.err
}

// WithCode returns a kind that has that message, or nil.
func WithCode(code string) *Kind {
	for _, kind := range Kinds {
		if kind.Code == code {
			return kind
		}
	}
	return nil
}

// A candidate is a file that is being compared with each sign.
type candidate struct {
	*input.File
	set       *input.Set
	base      string // in lower case
	isPaidFor bool
	err       error // of the first read that failed
}

func (c *candidate) has(s sign) bool {
	if s.magics != nil && !hasMagic(c.Head(), s.at, s.magics...) {
		return false
	}
	if s.names != nil && !slices.ContainsFunc(s.names, c.isNamed) {
		return false
	}
	return s.confirm == nil || s.confirm(c)
}

func hasMagic(data []byte, at int, magics ...string) bool {
	for _, magic := range magics {
		if len(data) >= at+len(magic) && string(data[at:at+len(magic)]) == magic {
			return true
		}
	}
	return false
}

func (c *candidate) isNamed(pattern string) bool {
	start, end, hasStar := strings.Cut(pattern, "*")
	if !hasStar {
		return c.base == pattern
	}
	return strings.HasPrefix(c.base, start) && strings.HasSuffix(c.base, end)
}

// read returns the bytes of a range that lie within the file, or nothing if they cannot be read.
func (c *candidate) read(offset, size int64) []byte {
	if offset < 0 || offset >= c.Size || !c.pay() {
		return nil
	}
	data := make([]byte, min(size, c.Size-offset))
	if err := c.Fill(data, offset); err != nil {
		c.err = cmp.Or(c.err, err)
		return nil
	}
	return data
}

// pay draws on the budget for a file in an archive, where each step back means unpacking it again.
func (c *candidate) pay() bool {
	const passes = 2
	c.isPaidFor = c.isPaidFor || c.AffordsACloseLook(passes)
	if !c.isPaidFor {
		c.err = cmp.Or(c.err, c.Budget().Err(), fault.TooLarge("expands-too-much", c.Name, limit.Expansion))
	}
	return c.isPaidFor
}

// mentions reports whether the first size bytes hold any of marks.
func (c *candidate) mentions(size int64, marks ...string) bool {
	return countMarks(c.read(0, size), marks...) > 0
}

func countMarks(data []byte, marks ...string) (count int) {
	for _, mark := range marks {
		if bytes.Contains(data, []byte(mark)) {
			count++
		}
	}
	return count
}

// member returns a file that lies in this one, if this one is a ZIP.
func (c *candidate) member(name string) *candidate {
	file := c.set.Named(path.Join(c.Name, name))
	if file == nil {
		return nil
	}
	return &candidate{File: file, set: c.set}
}
