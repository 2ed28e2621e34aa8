package repair

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sort"

	"rescate/internal/crypt"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A proposal is the edits, in order, that would undo one accident.
type proposal []Edit

// take tries a step's proposals. Proposals that need a new key wait until all the others have failed.
func (s *search) take(ctx context.Context, start *state, next step) *state {
	var waiting waitingList
	whole := s.tryAll(ctx, start, next, &waiting)
	const mostInOneStep = 4
	for _, group := range waiting.mostWanted(mostInOneStep) {
		if whole != nil || s.derivations == limit.RepairDerivations {
			break
		}
		s.derivations++
		s.try(ctx, start, next, group[0], anyKey) // this derives the key for the whole group
		next.proposals = slices.Values(group)
		whole = s.tryAll(ctx, start, next, &waitingList{})
	}
	return whole
}

func (s *search) tryAll(ctx context.Context, start *state, next step, waiting *waitingList) *state {
	mayGoOn := s.effort.share(ctx)
	for batch := range growingBatches(next.proposals, s.largestBatch(start)) {
		reached := s.tryTogether(ctx, start, next, batch)
		for i, r := range reached {
			key, needsKey := errors.AsType[crypt.NotRemembered](r.Err)
			isWorthAKey := next.isWorthAKey || start.Stage == Malformed || r.Setting != start.Setting
			if needsKey && isWorthAKey {
				waiting.add(key, batch[i])
			}
		}
		for _, r := range reached {
			if !r.isWhole() {
				continue
			}
			if s.follow(ctx, r, next) != nil {
				return r
			}
		}
		for _, r := range slices.DeleteFunc(reached, (*state).isWhole) {
			if whole := s.follow(ctx, r, next); whole != nil {
				return whole
			}
		}
		if !mayGoOn() {
			break
		}
	}
	return nil
}

// largestBatch bounds memory, because the clues of each trial may keep its whole file in memory.
func (s *search) largestBatch(start *state) int {
	const room, most = 32 << 20, 512
	return max(int(min(room/(start.file.Size+1), most)), s.width)
}

// growingBatches starts small, because the first proposals are the likeliest.
func growingBatches[T any](proposals iter.Seq[T], largest int) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		var batch []T
		size := 1
		for p := range proposals {
			batch = append(batch, p)
			if len(batch) < size {
				continue
			}
			if !yield(batch) {
				return
			}
			batch = nil
			size = min(2*size, largest)
		}
		if batch != nil {
			yield(batch)
		}
	}
}

// tryTogether tries proposals on all cores. It derives no key, and returns nil once it is cancelled.
func (s *search) tryTogether(ctx context.Context, start *state, via step, batch []proposal) []*state {
	reached := make([]*state, len(batch))
	quiet := progress.With(ctx, nil)
	err := parallel.Each(quiet, len(batch), s.width, func(ctx context.Context, i int) error {
		reached[i] = s.try(ctx, start, via, batch[i], knownKeysOnly)
		return nil
	})
	if err != nil {
		return nil
	}
	return reached
}

func (s *search) try(ctx context.Context, start *state, via step, p proposal, keys keyUse) *state {
	if via.screen != nil {
		passes, work := via.screen(p)
		s.effort.spent.Add(work)
		if !passes {
			return &state{}
		}
	}
	removesCRsFromBinary := via.removesCRs && isBinary(Span{End: 4 << 10}.read(start.file))
	reached := &state{
		file:     Apply(start.file, p...),
		notes:    start.notes,
		isRepair: start.isRepair || !via.isNoRepair,
		isMixed:  start.isMixed || via.borrows,
		lostCRs:  start.lostCRs || removesCRsFromBinary,
		parent:   start,
		edits:    p,
		isGuess:  via.isGuess,
	}
	if via.isGuess {
		s.guesses.Add(1)
	}
	if via.note != nil {
		reached.notes = append(slices.Clip(start.notes), via.note(p))
	}
	trial := Trial{IsProposal: true, keys: keys, Since: p[0].Start, Suspect: max(start.soundUpTo(), 0)}
	if s.allowed {
		trial.Since = min(trial.Since, trial.Suspect)
	}
	reached.Verdict = s.read(ctx, reached.file, trial)
	return reached
}

// A waitingList groups proposals by the key that they need.
type waitingList struct {
	groups  [][]proposal
	indexes map[crypt.NotRemembered]int
}

func (w *waitingList) add(key crypt.NotRemembered, p proposal) {
	if w.indexes == nil {
		w.indexes = map[crypt.NotRemembered]int{}
	}
	at, known := w.indexes[key]
	if !known {
		at = len(w.groups)
		w.indexes[key] = at
		w.groups = append(w.groups, nil)
	}
	w.groups[at] = append(w.groups[at], p)
}

// mostWanted returns the largest groups.
// If many proposals need the same key, that key comes from a salt that none of them changed.
func (w *waitingList) mostWanted(count int) [][]proposal {
	sort.SliceStable(w.groups, func(i, j int) bool { return len(w.groups[i]) > len(w.groups[j]) })
	return w.groups[:min(len(w.groups), count)]
}
