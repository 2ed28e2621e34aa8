package cli

import (
	"cmp"
	"time"

	"rescate/core/vault"
	"rescate/internal/merge"
	"rescate/internal/output/export"
	"rescate/internal/text"
)

type jsonDifference struct {
	Title  *text.Exact     `json:"title,omitempty"`
	ID     text.Exact      `json:"id,omitempty"`
	Path   text.Exact      `json:"path,omitempty"`
	Saves  []jsonSide      `json:"saves"`
	Fields []jsonDiffering `json:"fields"`
}

type jsonSide struct {
	Name       text.Exact  `json:"name"`
	Present    bool        `json:"present"`
	Modified   time.Time   `json:"modified,omitzero"`
	State      vault.State `json:"state,omitempty"`
	Unverified bool        `json:"unverified,omitempty"`
}

type jsonDiffering struct {
	Name   text.Exact    `json:"name"`
	Label  text.Exact    `json:"label,omitempty"`
	Secret bool          `json:"secret"`
	Values []*text.Exact `json:"values,omitempty"`
}

func (c *comparer) asJSON(comparison merge.Comparison, outcome error) map[string]any {
	saves := []text.Exact{}
	for _, name := range comparison.Saves {
		saves = append(saves, text.Exact(name))
	}
	differences := []jsonDifference{}
	for _, d := range comparison.Differences {
		differences = append(differences, c.differenceJSON(d, saves))
	}
	return map[string]any{
		"outcome":     cmp.Or(vault.KindOf(outcome), "ok"),
		"saves":       saves,
		"same":        comparison.Same,
		"differences": differences,
		"warnings":    messages(c.complete(export.Report{}, outcome).Warnings),
	}
}

func (c *comparer) differenceJSON(d merge.Difference, saves []text.Exact) jsonDifference {
	out := jsonDifference{Path: text.Exact(d.Path), Fields: []jsonDiffering{}}
	if d.Entry != nil {
		out.Title = new(text.Exact(d.Entry.Title))
		out.ID = text.Exact(d.Entry.ID)
	}
	for i, side := range d.Sides {
		described := jsonSide{saves[i], side.IsThere, side.Modified.UTC(), side.State, side.Unverified}
		out.Saves = append(out.Saves, described)
	}
	for _, field := range d.Fields {
		differing := jsonDiffering{Name: text.Exact(field.Name), Label: text.Exact(field.Label), Secret: field.Secret}
		if c.reveal || !field.Secret {
			for _, value := range field.Values {
				differing.Values = append(differing.Values, (*text.Exact)(value))
			}
		}
		out.Fields = append(out.Fields, differing)
	}
	return out
}
