package cardsheet

import (
	_ "embed" // for the style
	"fmt"
	"html"
	"strings"
)

// The page has this style too, and draws the same elements in html/src/save/cards.js.
//
//go:embed cards.css
var style string

const head = `<!doctype html>
<html lang="es">
<meta charset="utf-8" />
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
<title>Tarjetas · Cards</title>
`

// HTML returns a page that prints one card on each sheet.
func HTML(cards []Card) string {
	var page markup
	page.WriteString(head + "<style>\n" + style + "</style>\n")
	for _, card := range cards {
		page.card(card)
	}
	page.add("</html>")
	return page.String()
}

type markup struct{ strings.Builder }

// add writes one line, and escapes each value in it.
func (m *markup) add(layout string, values ...string) {
	escaped := make([]any, len(values))
	for i, value := range values {
		escaped[i] = html.EscapeString(value)
	}
	_, _ = fmt.Fprintf(m, layout+"\n", escaped...)
}

func (m *markup) card(card Card) {
	m.add(`<section class="family-card">`)
	m.add(`<h2>%s</h2>`, card.Title)
	m.add(`<p class="line holder"><span>%s</span><bdi>%s</bdi></p>`, card.Holder.Label, card.Holder.Value)
	m.add(`<div class="share"><ol translate="no">`)
	for _, word := range card.Words {
		m.add(`<li>%s</li>`, word)
	}
	m.add(`</ol>`)
	m.qr(card.QR)
	m.add(`</div><div class="columns">`)
	for _, column := range card.Columns {
		m.column(column)
	}
	m.add(`</div>`)
	m.lines(card.Lines)
	m.add(`<h3>%s</h3><div class="others">`, card.Others.Heading)
	m.lines(card.Others.Lines)
	m.add(`</div>`)
	m.add(`<p class="made">%s</p>`, card.Footer)
	m.add(`</section>`)
}

func (m *markup) lines(lines []Line) {
	for _, line := range lines {
		m.add(`<p class="line"><span>%s</span><bdi>%s</bdi></p>`, line.Label, line.Value)
	}
}

func (m *markup) column(column Column) {
	m.add(`<div lang="%s">`, column.Language)
	m.add(`<p><strong>%s</strong> %s</p>`, column.Rule, column.Care)
	m.add(`<h3>%s</h3><ol>`, column.Heading)
	for _, step := range column.Steps {
		m.add(`<li>%s</li>`, step)
	}
	m.add(`</ol><p>%s</p></div>`, column.Limits)
}

func (m *markup) qr(rows []string) {
	const quietZone = 4
	var modules strings.Builder
	for y, row := range rows {
		for x, bit := range row {
			if bit == '1' {
				fmt.Fprintf(&modules, "M%d %dh1v1h-1z", x+quietZone, y+quietZone)
			}
		}
	}
	side := fmt.Sprint(len(rows) + 2*quietZone)
	m.add(`<svg class="qr" viewBox="0 0 %s %s"><path d="%s" /></svg>`, side, side, modules.String())
}
