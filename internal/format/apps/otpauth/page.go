package otpauth

import (
	"bytes"
	"cmp"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/input/container"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

// isPage reports whether a file starts as HTML, and is not one of Rescate's own.
func isPage(head []byte) bool {
	start := bytes.ToLower(bytes.TrimSpace(head))
	isHTML := bytes.Contains(start, []byte("<!doctype html")) || bytes.Contains(start, []byte("<html"))
	return isHTML && bytes.HasPrefix(start, []byte("<")) && !container.IsPage(head)
}

// hasBackupsTitle lets a search of many files find the pages that name their app at the start.
func hasBackupsTitle(head []byte) bool {
	_, title, _ := bytes.Cut(head, []byte("<title>"))
	for _, name := range []string{"Stratum Backup", "Authenticator Pro Backup", "Aegis Authenticator"} {
		if bytes.Contains(title, []byte(name)) {
			return true
		}
	}
	return false
}

// readPage returns nil for a page that holds no accounts.
func readPage(page, fileName string, b *budget.Budget) (*vault.Contents, error) {
	if err := b.Take(budget.Value * int64(strings.Count(page, "<"))); err != nil {
		return nil, err
	}
	contents := cmp.Or(readAegisPage(page, fileName), readEntePage(page, fileName))
	if contents == nil {
		contents = readPageOfLinks(page, fileName, b)
	}
	return contents, b.Err()
}

func hasEnd(page string) bool {
	return strings.Contains(page, "</html>") || strings.Contains(page, "</HTML>")
}

// readPageOfLinks reads Stratum's backup, and any other page that spells its links out.
func readPageOfLinks(page, fileName string, b *budget.Budget) *vault.Contents {
	contents, _ := codes.ParseLinks(linksIn(page), b)
	if contents.Entries == nil {
		return nil
	}
	contents.Warnings = append(contents.Warnings, fault.Note("otpauth-page-of-links", fileName))
	return contents
}

// linksIn returns a page as a list in which each link keeps the number of its line.
func linksIn(page string) string {
	page = strings.NewReplacer("<wbr>", "", "<wbr/>", "").Replace(page) // it only lets a long link wrap
	var list strings.Builder
	var previous string // a link may be both an address and the text that leads to it
	add := func(text string) {
		for line := range strings.Lines(text) {
			link := codes.Bare(line)
			if codes.IsLink(link) && strings.Contains(link, "=") && link != previous {
				list.WriteString(unescape(link) + " ")
				previous = link
			}
			if strings.HasSuffix(line, "\n") {
				list.WriteByte('\n')
			}
		}
	}
	// What follows the last tag may be cut short.
	for piece := range strings.SplitSeq(page[:max(strings.LastIndexByte(page, '<'), 0)], "<") {
		tag, text, _ := strings.Cut(piece, ">")
		for attribute := range strings.SplitSeq(tag, `"`) {
			add(attribute)
		}
		add(text)
	}
	return list.String()
}

var entities = strings.NewReplacer(
	"&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`, "&#39;", "'", "&#x27;", "'", "&#38;", "&")

func unescape(html string) string { return entities.Replace(html) }

// elements returns what lies inside each element of one name. It leaves out one that has no end.
func elements(html, name string) (insides []string) {
	for {
		before, after, isClosed := strings.Cut(html, "</"+name+">")
		if !isClosed {
			return insides
		}
		if start := lastStart(before, name); start >= 0 {
			_, inside, _ := strings.Cut(before[start:], ">")
			insides = append(insides, inside)
		}
		html = after
	}
}

func lastStart(html, name string) int {
	return max(strings.LastIndex(html, "<"+name+">"), strings.LastIndex(html, "<"+name+" "))
}

// otherField keeps a value of a page that Rescate does not know, masked.
func otherField(label, value string) vault.Field {
	return vault.Field{Name: label, Value: value, Secret: true, Minor: true}
}
