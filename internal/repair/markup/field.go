package markup

import (
	"maps"
	"slices"
	"strings"
	"unicode"
)

// A field is what the values of one kind have in common, at any depth.
type field struct {
	costs [256]bits // of a known character
	// lengths are those that its values nearly always have. Any other length costs ofOtherLength.
	lengths       []length
	ofOtherLength bits
	// Nearly all values start with head, or end with tail. That helps to place them, and proves no character.
	head, tail         string
	ofNoHead, ofNoTail bits
	// All the values that were seen start with prefix, or end with suffix, or are constant.
	prefix, suffix, constant string
	isBase64                 bool
	// isRandom is set where no value ever repeats, so that none can be wholly a copy.
	isRandom bool
}

type length struct {
	size int
	cost bits
	// perUnknown is 0 where the field has a fixed length, because an unknown character is then no surprise.
	perUnknown bits
}

const (
	// An unknown character of a value has a cost, so that a stretch is taken as markup wherever some markup fits it.
	ofUnknown bits = 0.25
	never     bits = 1e6
	// enoughAlike is how many values must agree, with no exception, before another is taken to agree too.
	enoughAlike = 8
)

func fieldOf(values []string) *field {
	const many = 0.9
	f := &field{}
	f.learnCharacters(values)
	f.learnLengths(values)
	f.isRandom = f.isBase64 && len(values) >= enoughAlike && areDistinct(values)
	if count := max(int(many*float64(len(values))), 2); !f.isBase64 && len(values) > count {
		f.head = sharedStart(values, count)
		f.tail = reversed(sharedStart(allReversed(values), count))
		f.ofNoHead = ofLacking(values, f.head, strings.HasPrefix)
		f.ofNoTail = ofLacking(values, f.tail, strings.HasSuffix)
	}
	return f
}

func ofLacking(values []string, shared string, has func(value, shared string) bool) bits {
	if shared == "" {
		return 0
	}
	lacking := 1.0
	for _, value := range values {
		if !has(value, shared) {
			lacking++
		}
	}
	const rare = 5
	cost := surprise(lacking / float64(len(values)+2))
	if cost < rare && (lacking > 1 || len(values) < enoughAlike) {
		return min(cost, slight/2) // an exception recurs with its variables, and must not be voted down
	}
	return cost
}

// learnWhatAllShare takes only values of the document itself.
func (f *field) learnWhatAllShare(values []string) {
	if f.isBase64 {
		return
	}
	f.prefix = wholeWords(sharedStart(values, len(values)))
	f.suffix = reversed(wholeWords(sharedStart(allReversed(values), len(values))))
	isOther := func(value string) bool { return value != values[0] }
	if !slices.ContainsFunc(values, isOther) && !strings.ContainsFunc(values[0], unicode.IsDigit) {
		f.constant = values[0]
	}
}

func (f *field) learnCharacters(values []string) {
	const assumed, usualCharacters = 40.0, 96
	var counts [256]float64
	total := assumed
	for _, value := range values {
		for _, c := range []byte(value) {
			counts[c]++
			total++
		}
	}
	for c, count := range counts {
		f.costs[c] = min(surprise((count+assumed/usualCharacters)/total), 10)
	}
	f.costs['<'] = never
}

func (f *field) learnLengths(values []string) {
	const longest, fewLengths = 128, 2
	counts := map[int]float64{}
	isBase64 := slices.ContainsFunc(values, func(value string) bool { return strings.HasSuffix(value, "=") })
	for _, value := range values {
		counts[len(value)]++
		isBase64 = isBase64 && len(value)%4 == 0
	}
	f.isBase64 = isBase64
	hasFewLengths := len(counts) > 0 && len(counts) <= fewLengths && len(values) >= 3*len(counts)
	isFixed := hasFewLengths || isBase64 && len(counts) == 1
	if !isFixed && !isBase64 {
		return
	}
	total := float64(len(values) + 1)
	f.ofOtherLength = surprise(1/total) + 2
	perUnknown := ofUnknown
	if isFixed {
		perUnknown = 0
	}
	for _, size := range slices.Sorted(maps.Keys(counts)) {
		if size <= longest {
			f.lengths = append(f.lengths, length{size, surprise(counts[size] / total), perUnknown})
		}
	}
	for size := 4; isBase64 && size <= longest; size += 4 {
		if counts[size] == 0 {
			f.lengths = append(f.lengths, length{size, f.ofOtherLength, ofUnknown})
		}
	}
	if isBase64 {
		f.ofOtherLength += 8
	}
}

// sharedStart returns the longest start that the given number of values have.
func sharedStart(values []string, count int) (longest string) {
	const mostShared = 200
	sorted := slices.Sorted(slices.Values(values))
	for i, first := range sorted[:len(sorted)-count+1] {
		last := sorted[i+count-1]
		size := 0
		for size < min(len(first), len(last), mostShared) && first[size] == last[size] {
			size++
		}
		if size > len(longest) {
			longest = first[:size]
		}
	}
	return longest
}

// wholeWords cuts a shared start back to its last separator before any digit.
// Sorted names share their first letter for a while, and counters their first digits.
func wholeWords(start string) string {
	if digit := strings.IndexAny(start, "0123456789"); digit >= 0 {
		start = start[:digit]
	}
	return start[:strings.LastIndexAny(start, " ./:@-_")+1]
}

func reversed(text string) string {
	backwards := []byte(text)
	slices.Reverse(backwards)
	return string(backwards)
}

func allReversed(values []string) []string {
	backwards := make([]string, len(values))
	for i, value := range values {
		backwards[i] = reversed(value)
	}
	return backwards
}

func areDistinct(values []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
}
