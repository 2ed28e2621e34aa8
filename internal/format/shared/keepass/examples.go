package keepass

import (
	"encoding/base64"
	"fmt"
	"strings"
)

// A style is how one app lays out its XML.
type style struct {
	lineEnd     string
	empty       string // an element with no content
	noHistory   string
	isKeePassXC bool
}

var styles = []style{
	{"\n", "<%s/>", "<History/>", true},
	{"\r\n", "<%s />", "<History />", false},     // KeePass on Windows
	{"\n", "<%s></%[1]s>", "<History />", false}, // KeePass under Mono
}

// examplesLike returns made-up documents in each style that the sound text allows.
// They show the layout where a hole has left too few entries before it.
func examplesLike(sound string, isVersion4 bool) (examples []string) {
	start := sound[:min(len(sound), 200)]
	for _, s := range styles {
		hasOtherLineEnd := strings.Contains(start, "\n") && strings.Contains(start, "\r\n") != (s.lineEnd == "\r\n")
		isOfOtherApp := strings.Contains(start, "?>") && strings.Contains(start, `"UTF-8"`) != s.isKeePassXC
		if !hasOtherLineEnd && !isOfOtherApp {
			e := &example{style: s, depth: 2, time: "2020-01-01T00:00:00Z"}
			if isVersion4 {
				e.time = someBase64(8)
			}
			e.group(true)
			examples = append(examples, e.String())
		}
	}
	return examples
}

type example struct {
	strings.Builder
	style
	time  string
	depth int
	count int // of the entries so far
}

func (e *example) line(text string) { e.WriteString(strings.Repeat("\t", e.depth) + text + e.lineEnd) }

// leaves takes pairs of a name and its text.
func (e *example) leaves(pairs ...string) {
	for i := 0; i < len(pairs); i += 2 {
		tag, text := pairs[i], pairs[i+1]
		name, _, _ := strings.Cut(tag, " ")
		if text == "" {
			e.line(fmt.Sprintf(e.empty, name))
		} else {
			e.line("<" + tag + ">" + text + "</" + name + ">")
		}
	}
}

func (e *example) element(name string, inside func()) {
	e.line("<" + name + ">")
	e.depth++
	inside()
	e.depth--
	e.line("</" + name + ">")
}

func someBase64(size int) string { return base64.StdEncoding.EncodeToString(make([]byte, size)) }

func (e *example) group(isRoot bool) {
	e.element("Group", func() {
		e.leaves("UUID", someBase64(16), "Name", "Folder"[:1+e.count%5], "Notes", "", "IconID", "48")
		e.times()
		e.leaves("IsExpanded", "True", "DefaultAutoTypeSequence", "", "EnableAutoType", "null")
		e.leaves("EnableSearching", "null", "LastTopVisibleEntry", someBase64(16))
		for range 8 {
			e.entry(true)
		}
		for i := 0; isRoot && i < 2; i++ {
			e.group(false)
		}
	})
}

func (e *example) times() {
	when := e.time
	first, second := "CreationTime", "LastModificationTime"
	if e.isKeePassXC {
		first, second = second, first
	}
	e.element("Times", func() {
		e.leaves(first, when, second, when, "LastAccessTime", when, "ExpiryTime", when)
		e.leaves("Expires", "False", "UsageCount", "0", "LocationChanged", when)
	})
}

func (e *example) entry(isCurrent bool) {
	e.count++
	text := "the quick brown fox jumps over the lazy dog"[e.count%26:][:2+e.count%13]
	// Each standard field but the title is sometimes empty.
	orEmpty := func(value string, every int) string {
		if e.count%every == 0 {
			return ""
		}
		return value
	}
	pair := func(key, tag, value string) { e.element("String", func() { e.leaves("Key", key, tag, value) }) }
	e.element("Entry", func() {
		e.leaves("UUID", someBase64(16), "IconID", "0")
		e.leaves("ForegroundColor", "", "BackgroundColor", "", "OverrideURL", "", "Tags", "")
		e.times()
		pair("Notes", "Value", orEmpty(text, 2))
		pair("Password", `Value Protected="True"`, someBase64(8+e.count))
		pair("Title", "Value", text)
		pair("URL", "Value", orEmpty("https://"+text, 3))
		pair("UserName", "Value", orEmpty(text, 5))
		e.element("AutoType", func() {
			e.leaves("Enabled", "True", "DataTransferObfuscation", "0")
			if e.isKeePassXC {
				e.leaves("DefaultSequence", "")
			}
		})
		if isCurrent && e.count%7 < 2 {
			e.element("History", func() { e.entry(false); e.entry(false) })
		} else if isCurrent {
			e.line(e.noHistory)
		}
	})
}
