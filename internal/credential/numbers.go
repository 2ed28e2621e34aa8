package credential

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rescate/internal/outcome/fault"
)

// The years are fixed, so that a position in a search means the same on any day.
const (
	firstYear  = 1930
	lastYear   = 2040
	recentYear = 2025
)

// numbers varies each number of a phrase. If neither end has one, it adds one.
func (p phrase) numbers() (all []series) {
	for _, part := range p.parts {
		if isNumber(part) && !strings.Contains(part, unknown) {
			all = append(all, changesOf(part)...)
		}
	}
	if !isNumber(p.parts[0]) && !isNumber(p.parts[len(p.parts)-1]) {
		all = append(all, p.additions()...)
	}
	return all
}

func changesOf(number string) []series {
	// The number is found by its text, because another variation may have moved it.
	replace := func(p *phrase, other string) {
		if at := slices.Index(p.parts, number); other == "" {
			p.remove(at)
		} else {
			p.parts[at] = other
		}
	}
	changed := fault.Note("varied-number")
	return []series{
		seriesOf(ofNumber, 1, fault.Note("varied-number-dropped"), []string{""}, replace),
		seriesOf(ofNumber, 1, fault.Note("varied-number-shortened"), shortened(number), replace),
		seriesOf(ofNumber, 1, changed, others(number), replace),
		seriesOf(ofNumber, 5, changed, inOtherLength(number), replace),
	}
}

func (p phrase) additions() (all []series) {
	numbers := slices.Concat(
		[]string{"1", "123", "2", "12", "1234"},
		around(recentYear, firstYear, lastYear, 4),
		around(0, 0, 9, 1),
	)
	note := fault.Note("varied-number-added")
	for _, gap := range []string{"", p.separator()} {
		atEnd := func(p *phrase, number string) {
			p.parts = append(p.parts, number)
			p.gaps = append(p.gaps, gap)
		}
		atStart := func(p *phrase, number string) {
			p.parts = slices.Insert(p.parts, 0, number)
			p.gaps = slices.Insert(p.gaps, 0, gap)
		}
		for i, add := range []func(*phrase, string){atEnd, atStart} {
			all = append(all, seriesOf(ofNumber, 2+3*i, note, numbers, add))
			all = append(all, seriesOf(ofNumber, 4+3*i, note, around(0, 0, 99, 2), add))
		}
	}
	return all
}

func isYear(number string) bool {
	value, _ := strconv.Atoi(number)
	return len(number) == 4 && firstYear <= value && value <= lastYear
}

// shortened starts with the last two digits, as of a year.
func shortened(number string) (shorter []string) {
	if len(number) > 2 {
		shorter = append(shorter, number[len(number)-2:])
	}
	for kept := len(number) - 1; kept > 0; kept-- {
		shorter = append(shorter, number[:kept], number[len(number)-kept:])
	}
	return shorter
}

// others lists numbers of the same kind, the nearest first.
func others(number string) []string {
	const reach = 20
	value, err := strconv.Atoi(number)
	switch {
	case isYear(number):
		return around(value, firstYear, lastYear, 4)
	case len(number) == 2:
		return append([]string{"19" + number, "20" + number}, around(value, 0, 99, 2)...)
	case len(number) == 1:
		return around(value, 0, 99, 1)
	case err != nil: // it is too long to count with
		return withOneOtherDigit(number)
	}
	return append(around(value, max(value-reach, 0), value+reach, len(number)), withOneOtherDigit(number)...)
}

// inOtherLength lists every year with two digits for one with four, and the other way round.
func inOtherLength(number string) []string {
	value, _ := strconv.Atoi(number)
	switch {
	case isYear(number):
		return around(value%100, 0, 99, 2)
	case len(number) == 2:
		return around(recentYear, firstYear, lastYear, 4)
	}
	return nil
}

// around lists the numbers from low to high by their distance from centre. Each has at least width digits.
func around(centre, low, high, width int) (numbers []string) {
	for distance := range high - low + 1 {
		for _, value := range slices.Compact([]int{centre - distance, centre + distance}) {
			if low <= value && value <= high {
				numbers = append(numbers, fmt.Sprintf("%0*d", width, value))
			}
		}
	}
	return numbers
}

func withOneOtherDigit(number string) (numbers []string) {
	for at := len(number) - 1; at >= 0; at-- {
		for _, digit := range digits {
			numbers = append(numbers, number[:at]+string(digit)+number[at+1:])
		}
	}
	return numbers
}
