package repair

import "slices"

// Checks describes a format's own checks. [Repairer.Search] confirms a repair only in the bytes that these checks
// cover. With the zero value, no repair is confirmed.
type Checks struct {
	// Bits is their strength: a wrong change to the bytes that they bind passes 1 time in 2^Bits.
	Bits  int
	Scope Scope
}

// A Scope says which bytes of a file its checks bind.
type Scope int

// The scopes.
const (
	// AllContent means that the checks bind all that is shown, and where it ends.
	// A reader reports any exception as [Weak].
	AllContent Scope = iota
	// ValuesOnly means that the checks bind each value, but not the name or entry that the value belongs to.
	// A reader reports each stretch that holds only a few bytes of values as [Weak].
	ValuesOnly
	// EachPart means that each part has a check of its own, and nothing lists the parts or marks their end.
	// A reader reports each part that passes, with [Repairer.Passed].
	EachPart
)

// Weak is a stretch that affects what is shown, and that the checks bind with fewer bits than the rest.
type Weak struct {
	Span
	Bits int
}

// Passed tells a trial that the check of one part holds.
func (r *Repairer) Passed(part Span) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.Trial != nil {
		r.passed = append(r.passed, part)
	}
}

// BindsWeakly tells a trial of weak stretches that show only after decryption.
func (r *Repairer) BindsWeakly(stretches ...Weak) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.Trial != nil {
		r.weak = append(r.weak, stretches...)
	}
}

func (s Span) overlaps(other Span) bool { return s.Start < other.End && other.Start < s.End }

func (s Span) overlapsAny(others []Span) bool { return slices.ContainsFunc(others, s.overlaps) }
