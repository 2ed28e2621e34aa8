// Package edits decides which of several saves has an entry's latest edit, and joins their histories.
package edits

import (
	"slices"
	"time"
)

// An Edit is an entry as it was at one time.
type Edit struct {
	When    time.Time // zero if it is not known
	Content string    // equal where all that the owner wrote is the same
	Detail  string    // equal where the app's bookkeeping is the same too
}

// A Line is an entry in one save, with its history there.
type Line struct {
	Edit
	Earlier      []Edit
	IsUnverified bool
}

// A Place names an edit: one of a line's earlier ones, or [Current].
type Place struct{ Line, Edit int }

// Current is the place of a line's own edit.
const Current = -1

// Joined is what becomes of several lines.
type Joined struct {
	// Latest is the line that wins. If dates cannot decide, several do, and each stays an entry.
	Latest []int
	// Earlier are all the other edits, each once, the oldest first.
	Earlier []Place
	// Diverged are the losing lines that the first winner does not descend from.
	Diverged []int
}

// Join prefers the earlier of two lines wherever nothing else tells them apart.
func Join(lines []Line) Joined {
	j := Joined{Latest: latest(lines)}
	winner := lines[j.Latest[0]]
	for i, line := range lines {
		isKept := func(kept int) bool { return lines[kept].Content == line.Content }
		if !slices.ContainsFunc(j.Latest, isKept) && !winner.descendsFrom(line) {
			j.Diverged = append(j.Diverged, i)
		}
	}
	j.Earlier = earlier(lines, j.Latest)
	return j
}

// LinesOf returns the lines that the nth winner stands for. The first also stands for those that have lost.
func (j Joined) LinesOf(lines []Line, n int) (own []int) {
	for i, line := range lines {
		winner := slices.IndexFunc(j.Latest, func(w int) bool { return lines[w].Content == line.Content })
		if max(winner, 0) == n {
			own = append(own, i)
		}
	}
	return own
}

func (l Line) descendsFrom(other Line) bool {
	return slices.ContainsFunc(l.Earlier, func(old Edit) bool { return old.Content == other.Content })
}

// supersedes compares two lines whose content differs.
func (l Line) supersedes(other Line) bool {
	hasDates := !l.When.IsZero() && !other.When.IsZero()
	switch {
	case hasDates && !l.When.Equal(other.When):
		return l.When.After(other.When)
	case l.descendsFrom(other) != other.descendsFrom(l):
		return l.descendsFrom(other)
	}
	// Two edits of one moment that differ only in a damaged save differ by the damage.
	return hasDates && other.IsUnverified && !l.IsUnverified
}

func latest(lines []Line) (winners []int) {
	newest := map[string]Line{} // by content
	for _, line := range lines {
		if known, isKnown := newest[line.Content]; !isKnown || line.When.After(known.When) {
			newest[line.Content] = line
		}
	}
	isSuperseded := func(content string) bool {
		for _, other := range newest {
			if other.Content != content && other.supersedes(newest[content]) {
				return true
			}
		}
		return false
	}
	distinct := bestOfEachContent(lines)
	winners = slices.DeleteFunc(slices.Clone(distinct), func(i int) bool { return isSuperseded(lines[i].Content) })
	if len(winners) == 0 { // each is in the history of another
		return distinct
	}
	return winners
}

// bestOfEachContent takes an authentic line before a newer one that says the same.
func bestOfEachContent(lines []Line) (best []int) {
	for i, line := range lines {
		at := slices.IndexFunc(best, func(known int) bool { return lines[known].Content == line.Content })
		switch {
		case at < 0:
			best = append(best, i)
		case line.IsUnverified != lines[best[at]].IsUnverified:
			if !line.IsUnverified {
				best[at] = i
			}
		case line.When.After(lines[best[at]].When):
			best[at] = i
		}
	}
	return best
}

// A stamp tells edits apart. A history may have the same edit twice, so it counts them.
type stamp struct {
	when            int64
	content, detail string
	occurrence      int
}

func earlier(lines []Line, winners []int) (places []Place) {
	isTaken := map[stamp]bool{}
	for _, i := range inOrderOfTrust(lines, winners) {
		occurrences := map[stamp]int{}
		take := func(edit Edit, at int) {
			s := stamp{when: edit.When.UnixMilli(), content: edit.Content, detail: edit.Detail}
			occurrences[s]++
			s.occurrence = occurrences[s]
			isRepeated := func(winner int) bool { return repeats(edit, lines[winner].Edit) }
			isWinner := at == Current && slices.ContainsFunc(winners, isRepeated)
			if !isTaken[s] && !isWinner {
				places = append(places, Place{i, at})
			}
			isTaken[s] = true
		}
		for at, edit := range lines[i].Earlier {
			take(edit, at)
		}
		take(lines[i].Edit, Current)
	}
	slices.SortStableFunc(places, func(a, b Place) int { return editAt(lines, a).When.Compare(editAt(lines, b).When) })
	return places
}

// repeats reports whether an edit would add nothing to the history of a winner.
func repeats(edit, winner Edit) bool {
	return edit.Content == winner.Content && edit.Detail == winner.Detail && !edit.When.Before(winner.When)
}

// inOrderOfTrust lists the authentic lines first, and among those the winners.
func inOrderOfTrust(lines []Line, winners []int) (order []int) {
	rank := func(i int) (rank int) {
		if lines[i].IsUnverified {
			rank += 2
		}
		if !slices.Contains(winners, i) {
			rank++
		}
		return rank
	}
	for i := range lines {
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return rank(a) - rank(b) })
	return order
}

func editAt(lines []Line, p Place) Edit {
	if p.Edit == Current {
		return lines[p.Line].Edit
	}
	return lines[p.Line].Earlier[p.Edit]
}
