package merge

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
)

// A Comparison is how the saves differ.
type Comparison struct {
	Saves       []string // the one with the latest edit first
	Same        int      // entries and files that every save has alike
	Differences []Difference
}

// A Difference is an entry or a file that some save lacks, or has in another form.
type Difference struct {
	Entry  *vault.Entry // as the first save that has it; nil for a file
	Path   string       // of a file
	Sides  []Side       // one for each save
	Fields []DifferingField
}

// A Side is what one save says of an entry or a file.
// If it is not there and yet has a state, the save has deleted it for good, on that date.
type Side struct {
	IsThere    bool
	Modified   time.Time
	State      vault.State
	Unverified bool
}

// A DifferingField has one value for each save. It is nil where the save lacks the field, or the entry.
type DifferingField struct {
	Name, Label string
	Secret      bool
	Values      []*string
}

// Compare lists the differences. Their values include secrets, which the caller must hide.
func (s *Set) Compare() Comparison {
	c := Comparison{Saves: s.Names()}
	for _, m := range s.entries {
		d := Difference{Entry: m[0].Entry, Sides: make([]Side, len(s.saves))}
		fields := make([][]vault.Field, len(s.saves))
		for i := 0; len(m) < len(s.saves) && i < len(s.saves); i++ {
			if when := s.saves[i].deletionOf(m[0].ID); !when.IsZero() {
				d.Sides[i] = Side{Modified: when, State: vault.Deleted}
			}
		}
		for _, it := range m {
			d.Sides[it.save.index] = Side{true, it.Modified, it.State, it.Unverified}
			fields[it.save.index] = comparedFields(it)
		}
		c.add(d, fields)
	}
	for _, m := range s.files {
		d := Difference{Path: m[0].Path, Sides: make([]Side, len(s.saves))}
		fields := make([][]vault.Field, len(s.saves))
		for _, f := range m {
			d.Sides[f.save.index] = Side{IsThere: true, Modified: f.Modified, Unverified: f.Unverified}
			content := vault.Field{Name: "content", Label: "Content", Value: f.save.describeFile(f.index)}
			fields[f.save.index] = []vault.Field{content}
		}
		c.add(d, fields)
	}
	return c
}

func (c *Comparison) add(d Difference, fields [][]vault.Field) {
	d.Fields = differing(d.Sides, fields)
	isUnlike := func(side Side) bool { return !side.IsThere || side.State != d.Sides[0].State }
	if d.Fields == nil && !slices.ContainsFunc(d.Sides, isUnlike) {
		c.Same++
		return
	}
	c.Differences = append(c.Differences, d)
}

// comparedFields gives an entry's other parts the form of fields.
func comparedFields(it item) []vault.Field {
	fields := []vault.Field{
		{Name: "title", Label: "Title", Value: it.Title},
		{Name: "folder", Label: "Folder", Value: strings.Join(it.Folder, " / ")},
		{Name: "tags", Label: "Tags", Value: strings.Join(slices.Sorted(slices.Values(it.Tags)), ", ")},
	}
	if !it.Expires.IsZero() {
		fields = append(fields, vault.Field{Name: "expires", Label: "Expiry", Value: it.Expires.Format(time.RFC3339)})
	}
	for _, field := range it.Fields {
		if !field.Mirrored {
			fields = append(fields, field)
		}
	}
	isCode := func(field vault.Field) bool { return field.Value == it.OTP }
	if it.OTP != "" && !slices.ContainsFunc(it.Fields, isCode) {
		fields = append(fields, vault.Field{Name: "otp", Label: "One-time code", Value: it.OTP, Secret: true})
	}
	for _, attachment := range it.Attachments {
		fields = append(fields, vault.Field{Name: attachment.Name, Value: it.save.describeFile(attachment.File)})
	}
	return append(fields, vault.Field{Name: "versions", Label: "Earlier versions", Value: fmt.Sprint(len(it.Versions))})
}

// describeFile reads the same in every language. It shows the start of a checksum where sizes were not enough.
func (s *save) describeFile(file int) string {
	size := fmt.Sprintf("%d B", s.Files[file].Size)
	hash, isKnown := s.hashes[file]
	switch {
	case !isKnown:
		return size
	case hash.isDamaged:
		return size + ", SHA-256 ?"
	}
	return fmt.Sprintf("%s, SHA-256 %x…", size, hash.sum[:6])
}

// differing pairs fields by their name, and namesakes by their order.
func differing(sides []Side, bySave [][]vault.Field) (fields []DifferingField) {
	type namesake struct {
		name, label string
		n           int
	}
	places := map[namesake]int{}
	for save, own := range bySave {
		counts := map[string]int{}
		for _, field := range own {
			counts[format.NameOf(field)]++
			key := namesake{field.Name, field.Label, counts[format.NameOf(field)]}
			if _, isKnown := places[key]; !isKnown {
				places[key] = len(fields)
				values := make([]*string, len(sides))
				fields = append(fields, DifferingField{Name: field.Name, Label: field.Label, Values: values})
			}
			paired := &fields[places[key]]
			paired.Secret = paired.Secret || field.Secret
			paired.Values[save] = &field.Value
		}
	}
	fields = slices.DeleteFunc(fields, func(f DifferingField) bool { return f.isAlike(sides) })
	if len(fields) == 0 {
		return nil
	}
	return fields
}

// FirstWithSame returns the first save that has the same value as this one. That shows even of a hidden secret.
func (f DifferingField) FirstWithSame(save int) int {
	if f.Values[save] == nil {
		return save
	}
	return slices.IndexFunc(f.Values, func(other *string) bool { return other != nil && *other == *f.Values[save] })
}

// isAlike looks only at the saves that have the entry.
func (f DifferingField) isAlike(sides []Side) bool {
	values := map[string]bool{}
	for i, value := range f.Values {
		switch {
		case !sides[i].IsThere:
		case value == nil:
			values[""] = true
		default:
			values[*value] = true
		}
	}
	return len(values) <= 1
}
