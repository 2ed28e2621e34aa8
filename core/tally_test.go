package core_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
)

// tableRows are those of the table in docs/it-does-not-open.md, each with its accidents.
var tableRows = []struct {
	label     string
	accidents []string
}{
	{
		"A line end, zeros or an older file's tail appended (with no repair)",
		[]string{"a line end appended", "zeros appended", "an older tail appended"},
	},
	{"Pasted into mail or chat (with no repair)", []string{"pasted into mail or chat"}},
	{"One flipped bit", []string{"a flipped bit"}},
	{"One changed byte", []string{"a changed byte"}},
	{"One inserted byte", []string{"an inserted byte"}},
	{"One dropped byte", []string{"a dropped byte"}},
	{"LF turned into CRLF", []string{"LF to CRLF"}},
	{"CRLF turned into LF", []string{"CRLF to LF"}},
	{
		"Two copies, each with a different hole of zeros or of noise",
		[]string{"two copies with holes", "two copies with noise"},
	},
	{"A lost sector: 512 zeros, and no other copy", []string{"a lost sector"}},
	{"A cut, and no other copy", []string{"a cut"}},
}

// A count is what came back from one kind of accident.
type count struct{ whole, tried, percents int }

// A tally counts what came back of the vaults that have any authentication.
type tally struct {
	mu              sync.Mutex
	counts          map[string]count
	vaults, formats map[string]bool
}

var tallies = tally{counts: map[string]count{}, vaults: map[string]bool{}, formats: map[string]bool{}}

func (all *tally) add(s subject, a accident, got outcome) {
	if !format.CanConfirmRepair(s.info) {
		return
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	all.vaults[s.ID] = true
	all.formats[s.Format] = true
	c := all.counts[a.name]
	c.tried++
	if got.err == nil && slices.Equal(got.verified, s.want.verified) {
		c.whole++
	}
	want, found := essentials(s.want), essentials(got)
	lost := slices.DeleteFunc(slices.Clone(want), func(item string) bool { return slices.Contains(found, item) })
	c.percents += 100 * (len(want) - len(lost)) / len(want)
	all.counts[a.name] = c
}

// essentials has each entry's title with its secrets, and each file with its content, whether verified or not.
func essentials(o outcome) (items []string) {
	if o.Opened == nil {
		return nil
	}
	for _, entry := range o.Entries {
		isOther := func(f vault.Field) bool { return !f.Secret || f.Minor }
		item := fmt.Sprintf("%q %q", entry.Title, entry.OTP)
		for _, field := range slices.DeleteFunc(slices.Clone(entry.Fields), isOther) {
			item += fmt.Sprintf(" %q", field.Value)
		}
		items = append(items, item)
	}
	return append(items, o.files...)
}

func (all *tally) String() string {
	table := fmt.Sprintf("%d vaults of %d formats\n", len(all.vaults), len(all.formats))
	table += "| Accident | All came back | Share of entries and files |\n|---|---|---|"
	for _, row := range tableRows {
		var sum count
		for _, name := range row.accidents {
			sum.whole += all.counts[name].whole
			sum.tried += all.counts[name].tried
			sum.percents += all.counts[name].percents
		}
		share := sum.percents / max(sum.tried, 1)
		table += fmt.Sprintf("\n| %s | %d of %d | %d%% |", row.label, sum.whole, sum.tried, share)
	}
	return table
}

func TestTheTableHasEveryAccidentAndEveryAuthenticatedFormat(t *testing.T) {
	t.Parallel()
	var counted []string
	for _, row := range tableRows {
		counted = append(counted, row.accidents...)
	}
	for _, a := range accidents {
		if !slices.Contains(counted, a.name) {
			t.Errorf("no row has %q", a.name)
		}
	}
	isCounted := func(c vaulttest.Case) bool { return format.CanConfirmRepair(subject{Case: c}.detect(t).Info) }
	for _, f := range detect.Formats {
		cases := slices.Concat(vaulttest.Suite(t, f.Name, "conformance"), vaulttest.Suite(t, f.Name, "accidents"))
		if f.Checks.Bits > 0 && !slices.ContainsFunc(cases, isCounted) {
			t.Errorf("no accident happens to an authenticated vault of %s", f.Name)
		}
	}
}
