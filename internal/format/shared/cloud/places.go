package cloud

import (
	"fmt"
	"path"
	"strings"

	"rescate/internal/text/safename"
)

// place gives an item its own name if that is free, and one from the pattern if it has none.
func (l *listing) place(item Item, parent string, lost *Tally, pattern string) string {
	if item.Name == "" {
		return l.placeForLost(lost, parent, pattern)
	}
	at := join(parent, item.Name)
	if !l.taken[at] {
		return l.claim(at)
	}
	extension := path.Ext(item.Name)
	mark := strings.Trim(item.Mark, " .-_")
	at = l.claim(strings.TrimSpace(strings.TrimSuffix(at, extension)+" "+mark) + extension)
	l.conflicts.Add(at)
	return at
}

func (l *listing) placeForLost(lost *Tally, parent, pattern string) string {
	if !strings.HasPrefix(parent+"/", LostAndFound+"/") {
		parent = strings.TrimSuffix(join(LostAndFound, parent), "/")
	}
	at := l.claim(join(parent, fmt.Sprintf(pattern, lost.Count+1)))
	lost.Add(at)
	return at
}

func (l *listing) claim(wanted string) string {
	at := wanted
	for l.taken[at] {
		l.repeats[wanted]++
		at = safename.Numbered(wanted, l.repeats[wanted]+1)
	}
	l.taken[at] = true
	return at
}

// join does not clean a path, because a name such as ".." must reach safename as it is.
func join(parent, name string) string {
	if parent == "" {
		return name
	}
	return parent + "/" + name
}
