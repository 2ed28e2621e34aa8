package repair

import (
	"bytes"
	"context"
	"iter"
	"math/bits"
	"slices"
	"sort"
	"sync/atomic"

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
	const largestBatch = 64
	for batch := range growingBatches(s.pieces(ctx, count), largestBatch) {
		if repair := s.inPieces(ctx, batch); repair != nil {
			yield(repair)
			return
		}
	}
}

// A piece is some places of a segment, which one core tries in one go.
type piece struct {
	segment
	first, end int // within the segment
}

// pieces cuts up the next count segments, and charges for their work.
// Nothing here depends on the number of cores, so neither does what is tried, or where the limit ends that.
func (s *hashSearch) pieces(ctx context.Context, count int) iter.Seq[piece] {
	return func(yield func(piece) bool) {
		mayGoOn := s.effort.share(ctx)
		for ; count > 0 && len(s.left) > 0 && mayGoOn(); count-- {
			g := s.left[0]
			s.left = s.left[1:]
			hashed := s.changedBy(g)
			if hashed.Start >= hashed.End {
				continue
			}
			places := min(segmentSize, len(s.moved)-g.start, len(s.Stored)-g.start)
			workOfPlace := int64(len(s.valuesFor(0, g.anyByte))) * (s.Covered.End - hashed.End + costOfHash)
			// Each piece hashes all that precedes it once, which must stay a small part of its work.
			workOfPiece := 16<<20 + 32*s.Covered.End
			step := int(min(1+workOfPiece/workOfPlace, segmentSize))
			for first := 0; first < places && ctx.Err() == nil; first += step {
				end := min(first+step, places)
				s.effort.spent.Add(int64(end-first) * workOfPlace)
				if !yield(piece{g, first, end}) {
					return
				}
			}
		}
	}
}

// inPieces tries pieces on all cores, and returns the change from the first one that has any.
func (s *hashSearch) inPieces(ctx context.Context, batch []piece) proposal {
	found := make([]proposal, len(batch))
	var foundAt atomic.Int64
	foundAt.Store(int64(len(batch)))
	width := crypt.Workers(2 * int64(len(s.before)))
	_ = parallel.Each(ctx, len(batch), width, func(_ context.Context, i int) error {
		if int64(i) > foundAt.Load() {
			return nil
		}
		found[i] = s.inPiece(batch[i])
		if found[i] != nil {
			foundAt.Store(int64(i))
		}
		return nil // the caller sees that it was cancelled
	})
	if changes := slices.Concat(found...); len(changes) > 0 {
		return changes[:1]
	}
	return nil
}

// window returns the stored bytes whose decoding a change in the segment may affect.
func (s *hashSearch) window(g segment) []byte {
	return s.moved[g.start:min(g.start+segmentSize+widestUnit, len(s.moved))]
}

func (s *hashSearch) decodedStart(g segment) int64 {
	if s.Alphabet != "" {
		return int64(g.start) / 4 * 3
	}
	return int64(g.start)
}

// changedBy returns the part of the hashed data that comes from a segment's window. It may be empty.
func (s *hashSearch) changedBy(g segment) Span {
	start := s.decodedStart(g)
	end := start + int64(len(s.decode(s.window(g), g.start)))
	return Span{max(start, s.Covered.Start), min(end, s.Covered.End)}
}

// inPiece returns the change to one byte of a piece that makes the sum hold, or nil.
func (s *hashSearch) inPiece(p piece) proposal {
	type guess struct {
		at    int // in Stored
		value byte
	}
	var guesses []guess
	var middles [][]byte
	changed := s.changedBy(p.segment)
	start := s.decodedStart(p.segment)
	window := bytes.Clone(s.window(p.segment))
	copy(window[:p.first], s.Stored[p.start:]) // the bytes before the change have not moved
	for i := p.first; i < p.end; i++ {
		for _, value := range s.valuesFor(window[i], p.anyByte) {
			window[i] = value
			decoded := s.decode(bytes.Clone(window), p.start)
			middles = append(middles, decoded[changed.Start-start:changed.End-start])
			guesses = append(guesses, guess{p.start + i, value})
		}
		window[i] = s.Stored[p.start+i]
	}

	before := slices.Concat(s.Before, s.before[s.Covered.Start:changed.Start])
	after := s.after[changed.End:s.Covered.End]
	for i, sum := range crypt.SumsWithMiddles(s.Hash, s.Key, before, after, middles) {
		if bytes.HasPrefix(sum, s.Sum) {
			right := guesses[i]
			return proposal{Replace(s.OffsetOf(right.at), int64(1+s.Gained), right.value)}
		}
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
