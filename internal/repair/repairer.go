package repair

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"sync"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
)

// A Repairer belongs to one reading of a vault. It knows whether the user has asked to repair and salvage. It collects
// the damage that the reader reports, and holds the repairs made so far.
// Repairs exist in memory only: the original is never changed.
type Repairer struct {
	Allowed bool
	// SearchWork is the work that all searches for this reading may do together, in bytes hashed.
	// Zero stands for [limit.RepairWork].
	SearchWork int64
	// Trial is set where the reading only tests a file for [Search].
	Trial *Trial

	mu       sync.Mutex
	repairs  map[string]*repairedFile // by name
	standIns map[string]*input.File   // by the name that each takes in a copy of the vault
	clues    []Clue
	passed   []Span
	weak     []Weak
	effort   *effort // shared by the searches of all the vault's files
	budget   *budget.Budget
}

// A Trial tells a reader whose files stream how much of the vault it must authenticate now.
type Trial struct {
	// IsProposal is unset for the file as it was given.
	IsProposal bool
	// Since is the offset from which everything must be authenticated.
	Since int64
	// Suspect is where the damage was before the change. Checking there first is the quickest way to reject a proposal.
	Suspect int64

	keys keyUse
}

// keyUse says which keys a trial may use.
type keyUse int

const (
	anyKey keyUse = iota
	knownKeysOnly
)

// SetBudget gives the reading its budget.
func (r *Repairer) SetBudget(b *budget.Budget) { r.budget = b }

// Budget returns what the reading may cost. If none has been set, it is that of a vault of no size.
func (r *Repairer) Budget() *budget.Budget {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.budget == nil {
		r.budget = &budget.Budget{}
	}
	return r.budget
}

// Deriver returns the deriver for this reading. Most trials may use only the keys that memo already has.
func (r *Repairer) Deriver(memo *crypt.Memo) crypt.Deriver {
	if r.Trial != nil && r.Trial.keys == knownKeysOnly {
		return memo.OnlyRemembered()
	}
	return memo
}

// KeyTest returns the test that suits this reading.
func (r *Repairer) KeyTest() KeyTest {
	if r.Trial != nil && r.Trial.IsProposal {
		return Strict
	}
	return Lenient
}

func (r *Repairer) sharedEffort() *effort {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.effort == nil {
		r.effort = &effort{limit: cmp.Or(r.SearchWork, limit.RepairWork)}
	}
	return r.effort
}

type repairedFile struct {
	base  *input.File
	edits map[int64]Edit
}

// Suspect reports damage. Only the clues to the earliest damage in the file are kept.
func (r *Repairer) Suspect(clue Clue) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.clues == nil || clue.Start < r.clues[0].Start:
		r.clues = []Clue{clue}
	case clue.Start == r.clues[0].Start:
		r.clues = append(r.clues, clue)
	}
}

// HasSuspects reports whether a reader has found damage.
func (r *Repairer) HasSuspects() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.clues != nil
}

// Patch records that file should hold repaired at offset.
func (r *Repairer) Patch(file *input.File, offset int64, repaired []byte) {
	r.Record(file, Replace(offset, int64(len(repaired)), bytes.Clone(repaired)...))
}

// Record lists file as repaired, with any edits that it still needs.
// It replaces any other recorded file of the same name.
func (r *Repairer) Record(file *input.File, edits ...Edit) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.repairs == nil {
		r.repairs = map[string]*repairedFile{}
	}
	if known := r.repairs[file.Name]; known == nil || known.base != file {
		r.repairs[file.Name] = &repairedFile{file, map[int64]Edit{}}
	}
	for _, edit := range edits {
		r.repairs[file.Name].edits[edit.Start] = edit
	}
}

// Adopt keeps the file that a search has found.
// A confirmed repair is kept as a repair, and any other file as a stand-in.
func (r *Repairer) Adopt(found Result) {
	switch {
	case found.File == nil:
	case found.Whole && found.IsRepair:
		r.Record(found.File)
	default:
		r.StandIn(found.File.Name, found.File)
	}
}

// StandIn records that file was read in the place of the one with that name, which is damaged or missing.
func (r *Repairer) StandIn(name string, file *input.File) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.standIns == nil {
		r.standIns = map[string]*input.File{}
	}
	r.standIns[name] = file
}

// HasStandIns reports whether any file has been read in the place of another.
func (r *Repairer) HasStandIns() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.standIns != nil
}

// Assemble returns a vault's files as they were read: with their stand-ins, and with their repairs.
func (r *Repairer) Assemble(given []*input.File) (files []*input.File) {
	r.mu.Lock()
	standIns := maps.Clone(r.standIns)
	r.mu.Unlock()
	add := func(name string, file, dated *input.File) {
		copied := input.DatedLike(r.Repaired(file).Source, dated)
		copied.Name = name
		files = append(files, copied)
	}
	for _, file := range given {
		add(file.Name, cmp.Or(standIns[file.Name], file), file)
		delete(standIns, file.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(standIns)) {
		add(name, standIns[name], standIns[name])
	}
	return files
}

// Repaired returns file with the repairs so far.
func (r *Repairer) Repaired(file *input.File) *input.File {
	r.mu.Lock()
	defer r.mu.Unlock()
	if repaired := r.repairs[file.Name]; repaired != nil {
		return repaired.file()
	}
	return file
}

// RepairedFiles returns each file that has repairs, with the repairs applied. The files are sorted by name.
func (r *Repairer) RepairedFiles() (files []*input.File) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(r.repairs)) {
		files = append(files, r.repairs[name].file())
	}
	return files
}

func (f *repairedFile) file() *input.File {
	var edits []Edit
	for _, start := range slices.Sorted(maps.Keys(f.edits)) {
		edits = append(edits, f.edits[start])
	}
	return Apply(f.base, edits...)
}
