package repair

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/limit"
)

// A Stage is how far the reading of a file got.
type Stage int

// The stages, in order.
const (
	Malformed Stage = iota // its header does not parse
	Locked                 // the key does not fit
	Unlocked               // the key fits
)

// A Layout is what a format can say of a file without a key. All of it is optional.
type Layout struct {
	// Header is the bytes that say how to read the rest. By default they are the first 256.
	Header []Span
	// Unchecked are the stretches that no check binds, and in which no change is worth proposing.
	Unchecked []Span
	// Weak are the stretches in which a change is proposed, but may not be confirmed.
	Weak []Weak
	// Clues lead to damage that shows without a key.
	Clues []Clue
	// UnlockWork is what testing a key costs after its derivation, in bytes hashed, if that cost is large.
	UnlockWork int64
	// IsRewrite is for a format whose saves could be blended unnoticed. It reports
	// whether two copies that differ in just this span must be different saves.
	IsRewrite func(difference Span) bool
}

// A Verdict is the result of reading a file. It is whole if it is Unlocked with no Err and no clue.
type Verdict struct {
	Layout
	Stage Stage
	Err   error
	// Setting names the version and the kind of KDF. A change to it is worth a new key derivation.
	Setting string

	passed []Span
}

// A Subject is a file that may be damaged.
type Subject struct {
	File   *input.File
	Copies []*input.File
	Checks Checks
	// Read reads a file in the subject's place, and repairs nothing. Calls may overlap.
	Read func(ctx context.Context, file *input.File, r *Repairer) Verdict
}

// A Result is what a search found.
type Result struct {
	// File is the subject after the changes that got furthest, or nil if none helped.
	File *input.File
	// Whole is set if File passes every check, and the checks confirm the changes.
	Whole bool
	// IsOnlyLikely is set if no check confirms some change in File. Everything read from it is unverified.
	IsOnlyLikely bool
	// IsRepair is false if nothing within the vault was wrong, or if another copy is read in its place.
	IsRepair bool
	Notes    []vault.Note
	// Exhausted is set if the limit ended the search.
	Exhausted bool
}

// A state is the subject after some changes, and the result of reading it.
type state struct {
	Verdict
	file     *input.File
	notes    []vault.Note
	isRepair bool
	isMixed  bool // it has parts of other copies
	lostCRs  bool // it may have been through a change from CRLF to LF

	// The last step that led here.
	parent  *state
	edits   proposal
	isGuess bool

	confidence confidence // of a state that is whole
}

func (s *state) isWhole() bool { return s.Stage == Unlocked && s.Err == nil && len(s.Clues) == 0 }

// soundUpTo returns the offset of the first damage. It returns -1 if the key does not fit.
func (s *state) soundUpTo() int64 {
	switch {
	case s.Stage != Unlocked:
		return -1
	case len(s.Clues) == 0:
		return 0
	}
	return s.Clues[0].Start
}

// isPast reports whether s got further than other: the key now fits, or the span that was suspected
// in other is now undamaged.
func (s *state) isPast(other *state) bool {
	if s.Stage != Unlocked || other.Stage != Unlocked {
		return s.Stage == Unlocked
	}
	if len(s.Clues) == 0 || len(other.Clues) == 0 {
		return false
	}
	suspected := other.Clues[0].Span
	return s.soundUpTo() > suspected.Start+suspected.size()/2 // edits move its end a little
}

type search struct {
	Subject
	allowed     bool
	isProbe     bool
	width       int // trials at once
	effort      *effort
	guesses     atomic.Int64 // tried so far
	given       *state
	furthest    *state
	likely      *state // the first state that passed its checks with a guess that no check binds
	derivations int
	areRewrites *bool // whether the copies are other saves, once that is known
}

// Search looks for edits that make a file read as whole. It proposes edits, and only the file's own checks can accept
// them. If repairs are not allowed, it only proposes to drop extra bytes after the end.
func (r *Repairer) Search(ctx context.Context, subject Subject) (Result, error) {
	s := &search{Subject: subject, allowed: r.Allowed, effort: r.sharedEffort()}
	return s.run(ctx)
}

// Probe is Search for a subject that is read with no key. It confirms nothing:
// a result that is Whole only shows that a real search is worth offering.
func Probe(ctx context.Context, subject Subject, budget int64) (Result, error) {
	s := &search{Subject: subject, allowed: true, isProbe: true, effort: &effort{limit: budget}}
	return s.run(ctx)
}

func (s *search) run(ctx context.Context) (Result, error) {
	s.width = crypt.Workers(3 * min(s.File.Size, limit.InMemory))
	trial := Trial{Since: s.File.Size}
	file := s.File
	if s.allowed {
		trial.Since = 0
		file = inMemory(file)
	}
	s.given = &state{file: file}
	s.given.Verdict = s.read(ctx, file, trial)
	if s.given.isWhole() {
		return Result{Whole: true}, nil
	}
	s.given.lostCRs = s.allowed && mayHaveLostCRs(file)
	s.furthest = s.given

	whole := s.from(ctx, s.given)
	best := cmp.Or(whole, s.likely, s.furthest)
	result := s.resultOf(best)
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return result, nil
}

func (s *search) resultOf(best *state) Result {
	result := Result{Exhausted: !best.isWhole() && s.effort.exhausted.Load()}
	if best == s.given {
		return result
	}
	sureness := best.confidence
	if !best.isWhole() {
		sureness = s.judgeGuesses(best)
	}
	result.File = best.file
	result.Whole = best.isWhole() && sureness == confirmed
	result.IsOnlyLikely = sureness != confirmed
	result.IsRepair = best.isRepair
	result.Notes = best.notes
	return result
}

const largestInMemory = 64 << 20

// inMemory loads a small file into memory, so that each trial does not read the disk again.
func inMemory(file *input.File) *input.File {
	if file.Size > largestInMemory {
		return file
	}
	data, err := file.ReadAll()
	if err != nil {
		return file
	}
	return input.FromBytes(file.Name, data)
}

// from returns the first whole state that the steps lead to, or nil.
func (s *search) from(ctx context.Context, start *state) *state {
	for _, next := range s.steps(ctx, start) {
		whole := s.take(ctx, start, next)
		if whole != nil || ctx.Err() != nil {
			return whole
		}
	}
	return nil
}

// follow returns reached if it is whole. If reached is only less damaged, follow continues the search from it.
func (s *search) follow(ctx context.Context, reached *state, via step) *state {
	isFurther := reached.isPast(s.furthest)
	isPromising := reached.isWhole() || isFurther || via.isWorthFollowing
	if !isPromising || s.blendsSaves(reached) {
		return nil
	}
	if reached.isWhole() {
		return s.accept(ctx, reached)
	}
	if !reached.isRepair {
		return nil
	}
	fillsHoles := via.isWorthFollowing && via.borrows && reached.soundUpTo() == s.furthest.soundUpTo()
	if isFurther || fillsHoles {
		s.furthest = reached
	}
	return s.from(ctx, reached)
}

// accept returns whole if the search should end with it, and nil if the search may still find a better state.
func (s *search) accept(ctx context.Context, whole *state) *state {
	whole.confidence = s.judge(ctx, whole)
	switch whole.confidence {
	case hidesDamage:
		return nil
	case unchecked:
		s.likely = cmp.Or(s.likely, whole)
		return nil
	}
	// A weak check ends the search too. The damage lies under that check, so no other guess could do better.
	return whole
}

func (s *search) read(ctx context.Context, file *input.File, trial Trial) Verdict {
	counted := &input.File{Source: file.Source}
	counted.Data = charged{file, s.effort}
	r := &Repairer{Trial: &trial}
	verdict := s.Read(ctx, counted, r)
	verdict.Clues = slices.Concat(verdict.Clues, r.clues)
	verdict.Weak = slices.Concat(verdict.Weak, r.weak)
	verdict.passed = r.passed
	if verdict.Header == nil {
		verdict.Header = First(input.HeadSize)
	}
	s.effort.spent.Add(costOfTrial)
	if verdict.Stage != Malformed {
		s.effort.spent.Add(max(costOfUnlock, verdict.UnlockWork))
	}
	return verdict
}
