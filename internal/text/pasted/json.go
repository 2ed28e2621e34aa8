package pasted

import (
	"bytes"
	"strings"

	"rescate/internal/text/jsontree"
)

const whiteSpace = " \t\r\n"

// documentStart returns where the first object starts, or the list around it, or else -1.
func documentStart(data []byte) int {
	for from := 0; ; {
		ahead := bytes.IndexByte(data[from:], '{')
		if ahead < 0 {
			return -1
		}
		brace := from + ahead
		from = brace + 1
		if !bytes.HasPrefix(bytes.TrimLeft(data[from:], whiteSpace), []byte(`"`)) {
			continue
		}
		if before, isListed := bytes.CutSuffix(bytes.TrimRight(data[:brace], whiteSpace), []byte("[")); isListed {
			return len(before)
		}
		return brace
	}
}

// documents returns the whole JSON documents in a text.
func documents(source string) (found [][]byte) {
	rest := []byte(source)
	for range most {
		start := documentStart(rest)
		if start < 0 {
			break
		}
		rest = rest[start:]
		end, err := jsontree.End(rest)
		switch {
		case err == nil:
			found = append(found, rest[:end:end])
		case rest[0] == '[': // the bracket may belong to the words around an object
			end = 1
		}
		rest = rest[max(end, 1):]
	}
	return found
}

// withTheirSpaces finds each of some documents again in the text, with as little changed as will parse.
func withTheirSpaces(squeezed [][]byte, source string) (findings []Finding) {
	// No string of JSON spans lines. So one that parses with its line ends has not been changed at all.
	exact := bySqueezedForm(documents(joinUnquotedLines(source, "\n")))
	rejoined := bySqueezedForm(documents(joinUnquotedLines(source, "")))
	for _, content := range squeezed {
		finding := Finding{Content: content, HasLostText: true}
		switch asItStands := exact[string(content)]; {
		case bytes.Equal(asItStands, content):
			finding.HasLostText = false
		case asItStands != nil:
			finding.WithSpaces = &Finding{Content: asItStands}
		case rejoined[string(content)] != nil:
			finding.WithSpaces = &Finding{Content: rejoined[string(content)], HasLostText: true}
		}
		findings = append(findings, finding)
	}
	return findings
}

func joinUnquotedLines(source, between string) string {
	var joined strings.Builder
	for line := range strings.FieldsFuncSeq(source, func(r rune) bool { return r == '\n' || r == '\r' }) {
		joined.WriteString(strings.TrimLeft(line, "> \t\u00a0"))
		joined.WriteString(between)
	}
	return joined.String()
}

// bySqueezedForm leaves out documents that differ only in their spaces, because it cannot tell which one is meant.
func bySqueezedForm(found [][]byte) map[string][]byte {
	byForm := map[string][]byte{}
	for _, document := range found {
		form := join(wordsOf(string(document)))
		if other, isTaken := byForm[form]; isTaken && !bytes.Equal(other, document) {
			document = nil
		}
		byForm[form] = document
	}
	return byForm
}
