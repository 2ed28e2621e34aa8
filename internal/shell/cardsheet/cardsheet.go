// Package cardsheet words the cards for the family. The command writes them as a page, and the page draws them itself.
package cardsheet

import (
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/qrcode"
	"rescate/internal/text"
)

// A Deal is a new set of cards.
type Deal struct {
	cards.Rule
	Cards   []string // the words of each
	Holders []string // one for each card. A name that is missing or empty leaves a line to write on.
	KitName string   // empty for a stick
}

// A Card is all that is printed for one holder. Each text is there in Spanish and then in English.
type Card struct {
	Title   string   `json:"title"`
	Holder  Line     `json:"holder"`
	Words   []string `json:"words"`
	QR      []string `json:"qr"`
	Columns []Column `json:"columns"`
	Lines   []Line   `json:"lines"`
	Others  Others   `json:"others"`
	Footer  string   `json:"footer"`
}

// A Column is the advice in one language.
type Column struct {
	Language string   `json:"language"`
	Rule     string   `json:"rule"`
	Care     string   `json:"care"`
	Heading  string   `json:"heading"`
	Steps    []string `json:"steps"`
	Limits   string   `json:"limits"`
}

// Others are the holders of the other cards. Each line's label is the card's number.
type Others struct {
	Heading string `json:"heading"`
	Lines   []Line `json:"lines"`
}

// A Line is a fact with its label. If the value is empty, the owner writes it by hand.
type Line struct {
	Label string `json:"label"`
	Value string `json:"value"`
}

// Sheets returns the cards.
func (d Deal) Sheets() (sheets []Card, err error) {
	for i, words := range d.Cards {
		qr, err := qrcode.Rows(words)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, Card{
			Title:   inBoth(fault.Note("card-title", i+1, d.Total)),
			Holder:  Line{inBoth(fault.Note("card-holder")), d.holder(i)},
			Words:   strings.Fields(words),
			QR:      qr,
			Columns: []Column{d.column("es", message.Spanish), d.column("en", message.English)},
			Lines:   []Line{{Label: inBoth(fault.Note("card-owner"))}, {Label: inBoth(fault.Note("card-where"))}},
			Others:  d.others(i),
			Footer:  kit.Day(time.Now()) + " · SLIP-39 + age · Rescate",
		})
	}
	return sheets, nil
}

func inBoth(note vault.Note) string {
	return message.Spanish.Note(note) + " · " + message.English.Note(note)
}

func (d Deal) holder(card int) string {
	if card >= len(d.Holders) {
		return ""
	}
	return text.Escape(strings.TrimSpace(d.Holders[card]))
}

func (d Deal) others(card int) Others {
	others := Others{Heading: inBoth(fault.Note("card-others"))}
	for other := range d.Total {
		if other != card {
			others.Lines = append(others.Lines, Line{strconv.Itoa(other+1) + ".", d.holder(other)})
		}
	}
	return others
}

func (d Deal) column(code string, lang message.Language) Column {
	start := fault.Note("card-step-stick")
	if d.KitName != "" {
		start = fault.Note("card-step-kit", d.KitName)
	}
	return Column{
		Language: code,
		Rule:     lang.Note(fault.Note("card-rule", d.Needed, d.Total)),
		Care:     lang.Note(fault.Note("card-care")),
		Heading:  lang.Note(fault.Note("card-on-the-day")),
		Steps: []string{
			lang.Note(fault.Note("card-step-confirm")),
			lang.Note(start),
			lang.Note(fault.Note("card-step-type")),
		},
		Limits: lang.Note(fault.Note("cards-limits", d.Needed)),
	}
}
