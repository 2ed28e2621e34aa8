package repair

import (
	"bytes"
	"context"
	"math/bits"
	"slices"
	"sort"

	"rescate/internal/crypt"
	"rescate/internal/work/parallel"
)

// Hashed is data under a hash or its HMAC. A change in it cannot be calculated, so each possible change is tried.
type Hashed struct {
	Hash   crypt.Hash
	Key    []byte // nil for a plain hash
	Before []byte // what is hashed ahead of the data
	Sum    []byte // as stored; it may be truncated

	Stored    []byte
	Gained    int                // 1 if Stored has a byte too many, and −1 if it lacks one
	Likeliest int                // index in Stored
	OffsetOf  func(at int) int64 // converts an index in Stored to an offset in the file

	// Decode is set if the stored bytes are decoded before they are hashed.
	// It is given whole units of Stored, which start at index at. A change in one unit may affect the next unit.
	Decode   func(stored []byte, at int) []byte
	Alphabet string // the base64 alphabet; if it is empty, any byte may be stored
	Covered  Span   // the part of the decoded data that is hashed
}

const (
	// A segment of Stored shares one hash state. Its size suits the units of both CBC and base64.
	segmentSize = 64
	widestUnit  = 16
)

type hashSearch struct {
	*Hashed
	effort *effort
	// The decoded data, aligned for the bytes before the change and for the bytes after it.
	before, after []byte
	moved         []byte    // Stored, shifted so that the bytes after the change are in their right places
	left          []segment // to try, in order
}

type segment struct {
	start   int
	anyByte bool // otherwise only the likeliest values are tried
}

func newHashSearch(at *state, e *effort) *hashSearch {
	s := &hashSearch{effort: e}
	for _, clue := range at.Clues {
		if clue.Hashed != nil {
			s.Hashed = clue.Hashed()
		}
	}
	if s.Hashed == nil {
		return s
	}
	s.before = s.decode(s.Stored, 0)
	s.moved, s.after = s.Stored, s.before
	if s.Gained != 0 {
		s.moved = s.Stored[1:]
		if s.Gained < 0 {
			s.moved = append([]byte{0}, s.Stored...)
		}
		s.after = s.decode(s.moved, 0)
	}
	if s.Covered.End <= int64(min(len(s.before), len(s.after))) {
		s.left = s.segments()
	}
	return s
}

// segments lists the segments to try, nearest to the likely damage first. Flips of one bit come first.
// Other byte values take thirty times as long, so they come early only near the likely damage.
func (s *hashSearch) segments() (all []segment) {
	for start := 0; start < min(len(s.Stored), len(s.moved)); start += segmentSize {
		all = append(all, segment{start: start})
		if s.Gained == 0 && s.Alphabet == "" {
			all = append(all, segment{start: start, anyByte: true})
		}
	}
	rank := func(g segment) int {
		distance := max(s.Likeliest-g.start-segmentSize, 4*(g.start-s.Likeliest), 0) // noise follows the damage
		if g.anyByte && distance > 2*segmentSize {
			return 4*len(s.Stored) + distance
		}
		if g.anyByte {
			return 4*segmentSize + distance
		}
		return distance
	}
	sort.SliceStable(all, func(i, j int) bool { return rank(all[i]) < rank(all[j]) })
	return all
}

func (s *hashSearch) decode(stored []byte, at int) []byte {
	if s.Decode == nil {
		return stored
	}
	return s.Decode(stored, at)
}

func (s *hashSearch) likeliest(ctx context.Context, yield func(proposal) bool) {
	const segments = 4
	s.search(ctx, segments, yield)
}

func (s *hashSearch) rest(ctx context.Context, yield func(proposal) bool) {
	s.search(ctx, len(s.left), yield)
}

func (s *hashSearch) search(ctx context.Context, count int, yield func(proposal) bool) {
	mayGoOn := s.effort.share(ctx)
	width := crypt.Workers(int64(len(s.before)))
	count = min(count, len(s.left))
	for count > 0 && mayGoOn() {
		batch := s.left[:min(width, count)]
		s.left = s.left[len(batch):]
		count -= len(batch)
		found := make([]proposal, len(batch))
		_ = parallel.Each(ctx, len(batch), width, func(ctx context.Context, i int) error {
			found[i] = s.inSegment(ctx, batch[i])
			return nil // the caller sees that it was cancelled
		})
		if repair := slices.Concat(found...); len(repair) > 0 {
			yield(repair[:1])
			return
		}
	}
}

// inSegment returns the change to one byte of a segment that makes the sum hold, or nil.
func (s *hashSearch) inSegment(ctx context.Context, g segment) proposal {
	window := bytes.Clone(s.moved[g.start:min(g.start+segmentSize+widestUnit, len(s.moved))])
	decodedStart := int64(g.start)
	if s.Alphabet != "" {
		decodedStart = decodedStart / 4 * 3
	}
	from := max(decodedStart, s.Covered.Start)
	to := min(decodedStart+int64(len(s.decode(window, g.start))), s.Covered.End)
	if from >= to {
		return nil
	}
	after := s.after[to:s.Covered.End]
	before := slices.Concat(s.Before, s.before[s.Covered.Start:from])
	sumWith := crypt.SumWithMiddle(s.Hash, s.Key, before, after)

	for i := 0; i < min(segmentSize, len(window), len(s.Stored)-g.start) && ctx.Err() == nil; i++ {
		values := s.valuesFor(window[i], g.anyByte)
		s.effort.spent.Add(int64(len(values) * (len(after) + costOfHash)))
		for _, value := range values {
			window[i] = value
			middle := s.decode(window, g.start)[from-decodedStart : to-decodedStart]
			if bytes.HasPrefix(sumWith(middle), s.Sum) {
				return proposal{Replace(s.OffsetOf(g.start+i), int64(1+s.Gained), window[i])}
			}
		}
		window[i] = s.Stored[g.start+i]
	}
	return nil
}

// valuesFor returns what may have been in the place of a byte.
func (s *hashSearch) valuesFor(moved byte, anyByte bool) (values []byte) {
	switch {
	case s.Gained > 0:
		return []byte{moved}
	case s.Alphabet != "":
		return []byte(s.Alphabet)
	}
	for value := range 256 {
		isOneBitAway := bits.OnesCount8(byte(value)^moved) == 1
		if s.Gained < 0 || isOneBitAway != anyByte {
			values = append(values, byte(value))
		}
	}
	return values
}
