package markup

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
)

// A Layout is what sound XML shows of a document's structure: which markup leads from which value to which.
type Layout struct {
	slots []*slot
}

// A slot is a place for a value, at one depth.
type slot struct {
	*field
	joints []joint // that may follow it
}

// A joint is all the markup between two values.
type joint struct {
	text string
	to   int // a slot
	cost bits
}

// A place names a slot. The name is the value's tag, with the tag and the label before it.
type place struct {
	name  string
	depth int
}

func (p place) compare(other place) int {
	return cmp.Or(cmp.Compare(p.depth, other.depth), strings.Compare(p.name, other.name))
}

type link struct {
	from, to place
	text     string
}

const (
	// longestJoint and mostLinks bound the work.
	longestJoint = 1000
	mostLinks    = 600
)

// A Guide is what a layout is learned from.
type Guide struct {
	// Label names an element whose text counts as markup, such as a key.
	Label string
	// Records start after this tag. What comes before it does not recur, and would only mislead.
	Records string
	Sound   string // text of the same document
	// Examples are made up. They only stand in for what the document does not show, and establish no character.
	Examples []string
}

// A tally is what some XML has, apart from anything with an unknown byte in it.
type tally struct {
	values map[string][]string
	links  map[link]float64
}

func (t tally) add(sample, label string, weight float64) {
	var last found
	for next := range valuesIn(sample, label) {
		if value := sample[next.start:next.end]; !strings.Contains(next.name+value, "\x00") {
			t.values[next.name] = append(t.values[next.name], value)
		}
		l := link{last.place, next.place, sample[last.end:next.start]}
		if last.end > 0 && len(l.text) <= longestJoint && !strings.Contains(l.from.name+l.text, "\x00") {
			t.links[l] += weight
		}
		last = next
	}
}

// learn also takes what is known of the text after the hole, which may be of a kind that the sound text lacks.
func (g Guide) learn(later []byte) *Layout {
	const mostLearned, ofExample, fewest = 256 << 10, 0.05, 3
	own := tally{map[string][]string{}, map[link]float64{}}
	_, sound, _ := strings.Cut(g.Sound, g.Records)
	own.add(sound[max(len(sound)-mostLearned, 0):], g.Label, 1)
	ofSound := maps.Clone(own.values)
	later = later[max(bytes.Index(later, []byte(g.Records)), 0):]
	own.add(string(later[:min(len(later), mostLearned)]), g.Label, 1)
	madeUp := tally{map[string][]string{}, own.links}
	for _, example := range g.Examples {
		madeUp.add(example, g.Label, ofExample)
	}

	fields := map[string]*field{}
	for l := range own.links {
		for _, name := range []string{l.from.name, l.to.name} {
			switch values := own.values[name]; {
			case fields[name] != nil:
			case len(values) < fewest:
				fields[name] = fieldOf(slices.Concat(values, madeUp.values[name]))
				fields[name].learnCharacters(values)
			default:
				fields[name] = fieldOf(values)
				// The known values after a hole are no fair sample: the unknown ones are of the kinds that it took.
				if len(ofSound[name]) >= enoughAlike {
					fields[name].learnWhatAllShare(values)
				}
			}
		}
	}
	return layoutOf(atOtherDepths(own.links), fields)
}

// byCount lists links in a fixed order, the commonest first.
func byCount(counts map[link]float64) []link {
	return slices.SortedFunc(maps.Keys(counts), func(a, b link) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), strings.Compare(a.text, b.text), a.from.compare(b.from))
	})
}

// atOtherDepths adds the same markup with other indents, for the folders that the samples do not have.
func atOtherDepths(seen map[link]float64) map[link]float64 {
	const weight = 0.02
	all := map[link]float64{}
	links := byCount(seen)
	for _, l := range links[:min(len(links), mostLinks)] {
		all[l] += seen[l]
		for _, shift := range []int{-3, -2, -1, 1, 2, 3} {
			if moved, exists := l.shifted(shift); exists {
				all[moved] += weight * seen[l]
			}
		}
	}
	return all
}

func (l link) shifted(by int) (_ link, exists bool) {
	before, after := "\n", "\n"+strings.Repeat("\t", max(by, -by))
	if by < 0 {
		before, after = after, before
	}
	lines := strings.Count(l.text, "\n")
	exists = strings.Count(l.text, before) == lines && (lines > 0 || l.from.depth > 0)
	l.text = strings.ReplaceAll(l.text, before, after)
	l.from.depth += by
	l.to.depth += by
	return l, exists
}

func layoutOf(counts map[link]float64, fields map[string]*field) *Layout {
	layout := &Layout{}
	indexes := map[place]int{}
	indexOf := func(p place) int {
		if _, exists := indexes[p]; !exists {
			indexes[p] = len(layout.slots)
			layout.slots = append(layout.slots, &slot{field: fields[p.name]})
		}
		return indexes[p]
	}
	links := byCount(counts)
	totals := map[place]float64{}
	for _, l := range links {
		totals[l.from] += counts[l]
	}
	for _, l := range links {
		from := indexOf(l.from)
		next := joint{l.text, indexOf(l.to), surprise(counts[l] / totals[l.from])}
		layout.slots[from].joints = append(layout.slots[from].joints, next)
	}
	return layout
}

// bits measure how unlikely something is: n bits are 1 chance in 2ⁿ.
type bits float32

func surprise(chance float64) bits { return bits(-math.Log2(chance)) }
