package codes

import (
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// batches notices the links of an export that are not there.
type batches struct {
	order []batch
	seen  map[batch]map[uint64]bool // by index
}

type batch struct{ id, size uint64 }

func (b *batches) add(t transfer) {
	if t.index >= t.batchSize {
		return
	}
	if b.seen == nil {
		b.seen = map[batch]map[uint64]bool{}
	}
	key := batch{t.batch, t.batchSize}
	if b.seen[key] == nil {
		b.seen[key] = map[uint64]bool{}
		b.order = append(b.order, key)
	}
	b.seen[key][t.index] = true
}

func (b *batches) lacking() (notes []vault.Note) {
	for _, key := range b.order {
		if missing := key.size - uint64(len(b.seen[key])); missing > 0 {
			notes = append(notes, fault.Note("links-lacking", missing, key.size))
		}
	}
	return notes
}

// A Gap is the links that an export lacks.
type Gap struct {
	Size    uint64 // how many links the export has
	Lacking string // their numbers, counted from 1 as the app shows them
}

// GapsIn returns a Gap for each export of which a list has only some links.
func GapsIn(list string) (gaps []Gap) {
	var b batches
	for line := range strings.Lines(withLineFeeds(list)) {
		for link := range Separate(Bare(line)) {
			if hasScheme(link, TransferScheme) {
				t, _ := parseTransfer(link) // ParseLinks reports damage
				b.add(t)
			}
		}
	}
	for _, key := range b.order {
		if numbers := b.numbersLacking(key); numbers != nil {
			gaps = append(gaps, Gap{key.size, strings.Join(numbers, ", ")})
		}
	}
	return gaps
}

// numbersLacking stops early, because a link can state any size.
func (b *batches) numbersLacking(key batch) (numbers []string) {
	const mostNamed = 40
	for index := range key.size {
		switch {
		case b.seen[key][index]:
		case len(numbers) == mostNamed:
			return append(numbers, "…")
		default:
			numbers = append(numbers, strconv.FormatUint(index+1, 10))
		}
	}
	return numbers
}
