package page

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/merge"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

type merged struct {
	Saves     []string `json:"saves"` // the one with the latest edit first
	Same      int      `json:"same"`
	Different int      `json:"different"`
}

func (s *Session) describeMerging() *merged {
	if s.merging == nil {
		return nil
	}
	return &merged{each(s.merging.Saves, text.Escape), s.merging.Same, len(s.merging.Differences)}
}

type difference struct {
	Title    string           `json:"title"`
	Subtitle string           `json:"subtitle"`
	Sides    []side           `json:"sides"` // one for each save
	Fields   []differingField `json:"fields"`
}

type side struct {
	IsThere    bool        `json:"isThere"`
	Modified   string      `json:"modified,omitempty"`
	State      vault.State `json:"state"`
	Unverified bool        `json:"unverified"`
}

type differingField struct {
	Name   text.Exact  `json:"name"`
	Label  text.Exact  `json:"label"`
	Secret bool        `json:"secret"`
	Values []saveValue `json:"values"`
}

// A saveValue is a field as one of the saves that have the entry says it.
type saveValue struct {
	Save    int        `json:"save"`
	SameAs  int        `json:"sameAs"` // the first save with this value
	IsEmpty bool       `json:"isEmpty"`
	Value   text.Exact `json:"value,omitempty"` // left out of a secret
}

func (s *Session) differences(_ context.Context, p span) ([]difference, error) {
	return each(window(s.merging.Differences, p), describeDifference), nil
}

func describeDifference(d merge.Difference) difference {
	described := difference{Title: text.Escape(clip(d.Path))}
	if d.Entry != nil {
		described.Title = clip(d.Entry.Name())
		described.Subtitle = clip(search.Subtitle(*d.Entry))
	}
	described.Sides = each(d.Sides, func(s merge.Side) side {
		return side{s.IsThere, dateOf(s.Modified), s.State, s.Unverified}
	})
	described.Fields = each(d.Fields, func(f merge.DifferingField) differingField {
		return describeDiffering(f, d.Sides)
	})
	return described
}

func describeDiffering(f merge.DifferingField, sides []merge.Side) differingField {
	described := differingField{Name: text.Exact(f.Name), Label: text.Exact(f.Label), Secret: f.Secret}
	for save, value := range f.Values {
		if !sides[save].IsThere {
			continue
		}
		shown := saveValue{Save: save, SameAs: f.FirstWithSame(save), IsEmpty: value == nil || *value == ""}
		if !shown.IsEmpty && !f.Secret {
			shown.Value = text.Exact(*value)
		}
		described.Values = append(described.Values, shown)
	}
	return described
}

type differingPlace struct {
	Difference int `json:"difference"`
	Field      int `json:"field"`
	Save       int `json:"save"`
}

func (s *Session) differingValue(_ context.Context, p differingPlace) (text.Exact, error) {
	return text.Exact(*s.merging.Differences[p.Difference].Fields[p.Field].Values[p.Save]), nil
}
