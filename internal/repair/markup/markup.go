// Package markup works out the unknown markup of XML that was inflated past a hole.
//
// After a hole nearly every tag is a copy of lost text, and only the values that were new stand as known islands.
// The sound text shows which markup lies between which values. Readings that put the islands in values, and that
// markup in the gaps, vote on each variable. One variable recurs in many entries, so its votes add up.
package markup

import (
	"context"
	"slices"
	"unicode"

	"rescate/internal/repair/inflate"
)

// Doubt stands at the end of a value that may have more characters there.
const Doubt inflate.Variable = -1

const (
	// A margin below slight does not count, because the same small bias would add up over many entries.
	slight bits = 3
	// sure is the margin from which one reading settles a byte of markup.
	sure bits = 6
	// established is the sum of margins from which a variable is settled everywhere.
	established bits = 16
)

// Solve returns the text with its markup filled in. The characters of values stay unknown, unless other values
// establish them. It splits the text wherever whole tags could be hidden.
func (g Guide) Solve(ctx context.Context, given inflate.Piece) ([]inflate.Piece, error) {
	const effortPerByte, leastEffort = 20, 60 << 20
	r := &reader{effort: leastEffort + effortPerByte*len(given.Bytes)}
	if given.Variables == nil {
		given.Variables = make([]inflate.Variable, len(given.Bytes))
	}
	text := inflate.Piece{Bytes: slices.Clone(given.Bytes), Variables: slices.Clone(given.Variables)}
	settled := map[inflate.Variable]byte{}
	var poll votes
	// Most variables occur soon after the hole, and each round makes the next one quicker and surer.
	for _, reach := range []int{24 << 10, 48 << 10, 96 << 10, 256 << 10, 256 << 10} {
		r.Layout = g.learn(text.Bytes)
		poll = votes{}
		count := func(p part) { poll.count(given.Variables, settled, p) }
		if err := r.readParts(ctx, text, min(reach, len(text.Bytes)), count); err != nil {
			return nil, err
		}
		poll.decide(settled)
		copy(text.Bytes, given.Bytes)
		copy(text.Variables, given.Variables)
		text.Solve(settled)
	}
	r.Layout = g.learn(text.Bytes)
	var parts []part
	if err := r.readParts(ctx, text, len(text.Bytes), func(p part) { parts = append(parts, p) }); err != nil {
		return nil, err
	}
	poll.keepOutOfValues(given, text, parts)
	return write(text, parts), nil
}

// keepOutOfValues makes a settled variable unknown again where it lies in a value. A word may well have been copied
// from a tag, so one that many joints have proved to be a letter stays.
func (poll votes) keepOutOfValues(given, text inflate.Piece, parts []part) {
	const proved = 8 * widestMargin
	for _, p := range parts {
		for at := p.start; at < p.end && p.field != nil; at++ {
			v, value := given.Variables[at], text.Bytes[at]
			if v != 0 && (poll[v][int(value)] < proved || !unicode.IsLetter(rune(value))) {
				text.Bytes[at], text.Variables[at] = 0, v
			}
		}
	}
}

// votes has, for each variable, the support of each byte that it may be.
type votes map[inflate.Variable]map[int]bits

// noMarkup is the vote of a reading that has a variable in a value, or cannot explain it.
const noMarkup = -1

func (poll votes) count(variables []inflate.Variable, settled map[inflate.Variable]byte, p part) {
	for at, v := range variables[p.start:p.end] {
		if v == 0 {
			continue
		}
		if poll[v] == nil {
			poll[v] = map[int]bits{}
		}
		_, isSettled := settled[v]
		switch {
		case p.joint != nil && (isSettled || p.margins[at] >= slight):
			poll[v][int(p.joint.text[at])] += p.margins[at]
		case p.joint == nil && isSettled:
			poll[v][noMarkup] += widestMargin
		case p.field != nil:
			poll[v][noMarkup] += slight
		}
	}
}

// decide settles the variables that have enough support, and little against them.
// It takes back one that has mostly turned out to fit no markup.
func (poll votes) decide(settled map[inflate.Variable]byte) {
	const lead = 4
	for v, support := range poll {
		var total bits
		for _, each := range support {
			total += each
		}
		if _, isSettled := settled[v]; isSettled {
			if 3*support[noMarkup] > total {
				delete(settled, v)
			}
			continue
		}
		for value, each := range support {
			if value != noMarkup && each >= established && each >= lead*(total-each) {
				settled[v] = byte(value)
			}
		}
	}
}
