package keepass

import (
	"math"
	"strings"
	"unicode/utf8"

	"rescate/internal/repair/inflate"
)

// solveDigits settles unknown digits of base64. One variable is often the first or last digit of many passwords,
// each under another part of the key stream. Only its true value makes all of them text of the usual kind.
func solveDigits(values []*masked) {
	const lead = 12 // bits, of the best digit over the next
	costs := costsOfBytes(values)
	totals := map[inflate.Variable]*[len(base64Digits)]float64{}
	for _, m := range values {
		if !m.isSizeSure || !m.isASCII() {
			continue
		}
		for at, v := range m.Variables[:(4*len(m.stream)+2)/3] {
			if v == 0 {
				continue
			}
			if totals[v] == nil {
				totals[v] = new([len(base64Digits)]float64)
			}
			for digit := range len(base64Digits) {
				totals[v][digit] += m.costWith(at, digit, costs)
			}
		}
	}
	solved := map[inflate.Variable]byte{}
	for v, total := range totals {
		best, next := 0, math.Inf(1)
		for digit := 1; digit < len(total); digit++ {
			if total[digit] < total[best] {
				best, next = digit, total[best]
			} else {
				next = min(next, total[digit])
			}
		}
		if next-total[best] >= lead {
			solved[v] = base64Digits[best]
		}
	}
	for _, m := range values {
		m.Solve(solved)
	}
}

// ofNoText is the cost of a byte that no password in ASCII has.
const ofNoText = 20

// costsOfBytes says in bits how rare each byte is in the values that can be read.
func costsOfBytes(values []*masked) (costs [256]float64) {
	const assumed = 0.5
	var counts [256]float64
	total := assumed * utf8.RuneSelf
	for _, m := range values {
		for i := range m.stream {
			if value, isKnown := m.byteAt(i, m.stream); isKnown {
				counts[value]++
				total++
			}
		}
	}
	for value, count := range counts {
		costs[value] = min(math.Log2(total/(count+assumed)), ofNoText)
		if value >= utf8.RuneSelf || isControl(byte(value)) {
			costs[value] = ofNoText + math.Log2(utf8.RuneSelf)
		}
	}
	return costs
}

func (m *masked) isASCII() bool {
	isOther := func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }
	return !strings.ContainsFunc(m.text(m.stream), isOther)
}

// costWith is the cost of the bytes that a digit at this place would complete.
func (m *masked) costWith(at, digit int, costs [256]float64) (cost float64) {
	m.Bytes[at] = base64Digits[digit]
	defer func() { m.Bytes[at] = 0 }()
	first, last := 6*at/8, (6*at+5)/8
	for i := first; i <= min(last, len(m.stream)-1); i++ {
		if value, isKnown := m.byteAt(i, m.stream); isKnown {
			cost += costs[value]
		}
	}
	if spare := 6*(at+1) - 8*len(m.stream); spare > 0 && digit%(1<<spare) != 0 { // base64 fills up with zeros
		return math.Inf(1)
	}
	return cost
}
