package merge

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
)

func day(n int) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.Date(2024, 1, n, 0, 0, 0, 0, time.UTC)
}

func login(id, title, password string, edited int, versions ...vault.Entry) vault.Entry {
	fields := []vault.Field{{Name: "password", Role: vault.Password, Secret: true, Value: password}}
	return vault.Entry{Type: "login", ID: id, Title: title, Fields: fields, Modified: day(edited), Versions: versions}
}

func with(e vault.Entry, change func(*vault.Entry)) vault.Entry {
	change(&e)
	return e
}

func deleted(e *vault.Entry)    { e.State = vault.Deleted }
func unverified(e *vault.Entry) { e.Unverified = true }

func savesOf(lists ...[]vault.Entry) (saves []Save) {
	for i, entries := range lists {
		saves = append(saves, Save{string(rune('a' + i)), "test", &vault.Contents{Entries: entries}})
	}
	return saves
}

func mergeOf(t *testing.T, saves []Save) *vault.Contents {
	set, err := Match(t.Context(), saves)
	vaulttest.Must(t, err)
	merged, err := set.Merge(t.Context())
	vaulttest.Must(t, err)
	return merged
}

// outline writes an entry as "title password (earlier ones) marks in saves".
func outline(contents *vault.Contents) string {
	passwordOf := func(e vault.Entry) string { return format.Fields(e.Fields).Peek(vault.Password).Value }
	var lines []string
	for _, e := range contents.Entries {
		if e.IsVersion {
			continue
		}
		var earlier []string
		for _, old := range e.Versions {
			earlier = append(earlier, passwordOf(old))
		}
		marks := string(e.State)
		if e.Unverified {
			marks += "?"
		}
		saves := strings.Join(e.Saves, "")
		lines = append(lines, fmt.Sprintf("%s %s %v%s %s", e.Title, passwordOf(e), earlier, marks, saves))
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func TestTheRules(t *testing.T) {
	first := login("1", "Bank", "one", 1)
	code := func(e *vault.Entry) { e.Code = &vault.Code{Secret: []byte("secret")} }
	user := func(e *vault.Entry) { e.Fields = append(e.Fields, vault.Field{Role: vault.Username, Value: "wren"}) }
	for rule, test := range map[string]struct {
		a, b []vault.Entry
		want string
	}{
		"the latest edit wins, and histories are joined": {
			[]vault.Entry{login("1", "Bank", "two", 2, first)},
			[]vault.Entry{login("1", "My bank", "three", 3, first)},
			"My bank three [one two] ab",
		},
		"an entry that one save lacks stays in use": {[]vault.Entry{first}, nil, "Bank one [] a"},
		"without dates, both stay": {
			[]vault.Entry{login("1", "Bank", "one", 0)}, []vault.Entry{login("1", "Bank", "two", 0)},
			"Bank one [] a; Bank two [] b",
		},
		"with one date, both stay": {
			[]vault.Entry{first}, []vault.Entry{login("1", "Bank", "two", 1)}, "Bank one [] a; Bank two [] b",
		},
		"a history decides where dates cannot": {
			[]vault.Entry{first}, []vault.Entry{login("1", "Bank", "two", 1, first)}, "Bank two [one] ab",
		},
		"what one save deleted is deleted": {
			[]vault.Entry{first}, []vault.Entry{with(first, deleted)}, "Bank one []deleted ab",
		},
		"unless another has edited it since": {
			[]vault.Entry{login("1", "Bank", "two", 2)}, []vault.Entry{with(first, deleted)}, "Bank two [one] ab",
		},
		"other identifiers are other entries": {
			[]vault.Entry{first}, []vault.Entry{login("2", "Bank", "two", 2)}, "Bank one [] a; Bank two [] b",
		},
		"a code's secret matches": {
			[]vault.Entry{with(login("", "Old", "one", 1), code)},
			[]vault.Entry{with(login("", "New", "two", 2), code)},
			"New two [one] ab",
		},
		"a title matches": {
			[]vault.Entry{login("", "Bank", "one", 1)}, []vault.Entry{login("", "Bank", "two", 2)}, "Bank two [one] ab",
		},
		"but not with another user name": {
			[]vault.Entry{login("", "Bank", "one", 1)}, []vault.Entry{with(login("", "Bank", "two", 2), user)},
			"Bank one [] a; Bank two [] b",
		},
		"among namesakes nothing is guessed": {
			[]vault.Entry{login("", "Bank", "one", 1), login("", "Bank", "two", 1)},
			[]vault.Entry{login("", "Bank", "one", 1), login("", "Bank", "three", 2)},
			"Bank one [] ab; Bank three [] b; Bank two [] a",
		},
		"a whole save confirms what was salvaged": {
			[]vault.Entry{with(first, unverified)}, []vault.Entry{first}, "Bank one [] ab",
		},
		"a later edit that was salvaged wins, and stays marked": {
			[]vault.Entry{with(login("1", "Bank", "two", 2), unverified)}, []vault.Entry{first}, "Bank two [one]? ab",
		},
		"damage to the same edit does not win": {
			[]vault.Entry{with(login("1", "Bank", "ome", 1), unverified)}, []vault.Entry{first}, "Bank one [ome] ab",
		},
	} {
		if got := outline(mergeOf(t, savesOf(test.a, test.b))); got != test.want {
			t.Errorf("%s: got %q, want %q", rule, got, test.want)
		}
	}
}

func TestAttachmentsAreJoinedUnlessTheirOwnerRemovedThem(t *testing.T) {
	saveWith := func(name string, e vault.Entry, attachments ...string) Save {
		contents := &vault.Contents{}
		for _, attachment := range attachments {
			format.Attach(contents, &e, attachment, []byte("in "+attachment))
		}
		contents.Entries = []vault.Entry{e}
		return Save{name, "test", contents}
	}
	newer := saveWith("b", login("1", "Bank", "three", 3), "both.txt")
	old := login("1", "Bank", "one", 1)
	format.Attach(newer.Contents, &old, "removed.txt", []byte("in removed.txt"))
	old.IsVersion = true
	newer.Entries[0].Versions = []vault.Entry{old}
	newer.Entries = append(newer.Entries, old)
	older := saveWith("a", login("1", "Bank", "two", 2), "both.txt", "added.txt", "removed.txt")
	merged := mergeOf(t, []Save{older, newer})
	var got []string
	for _, attachment := range merged.Entries[0].Attachments {
		if format.Holds(merged.Files[attachment.File], []byte("in "+attachment.Name)) {
			got = append(got, attachment.Name)
		}
	}
	if !slices.Equal(got, []string{"both.txt", "added.txt"}) || len(merged.Files) != 3 {
		t.Errorf("got %q, among %d files", got, len(merged.Files))
	}
}

func TestFilesThatDifferBothStay(t *testing.T) {
	file := func(path, content string, edited int) vault.File {
		data := format.Held([]byte(content))
		return vault.File{Path: path, Size: int64(len(content)), Data: data, Modified: day(edited)}
	}
	older := &vault.Contents{Files: []vault.File{file("same", "x", 1), file("will.txt", "old", 1), file("a", "", 1)}}
	newer := &vault.Contents{Files: []vault.File{file("same", "x", 5), file("will.txt", "new", 2)}}
	merged := mergeOf(t, []Save{{"a", "test", older}, {"b", "test", newer}})
	got := map[string]string{}
	for _, each := range merged.Files {
		var content bytes.Buffer
		vaulttest.Must(t, each.Data.Copy(t.Context(), &content))
		got[each.Path] = content.String()
	}
	want := map[string]string{"same": "x", "will.txt": "new", "will (a).txt": "old", "a": ""}
	if !reflect.DeepEqual(got, want) || len(merged.Files) != len(want) {
		t.Errorf("got %q", got)
	}
}

func randomSaves(random *rand.Rand) []Save {
	lists := make([][]vault.Entry, 2+random.IntN(3))
	for i := range lists {
		for range random.IntN(6) {
			pick := func(options ...string) string { return options[random.IntN(len(options))] }
			e := login(pick("", "", "1", "2"), pick("A", "B"), pick("p", "q", "r", "s"), random.IntN(4))
			for range random.IntN(3) {
				e.Versions = append(e.Versions, login(e.ID, e.Title, pick("p", "q", "t"), random.IntN(3)))
			}
			e.State = vault.State(pick("", "", "deleted"))
			e.Unverified = random.IntN(5) == 0
			lists[i] = append(lists[i], e)
		}
	}
	return savesOf(lists...)
}

func factsOf(entries []vault.Entry) map[string]bool {
	facts := map[string]bool{}
	for _, e := range entries {
		for _, version := range append(slices.Clip(e.Versions), e) {
			facts[version.Title+" "+version.Fields[0].Value] = true
		}
	}
	return facts
}

func TestNothingIsLostAndTheOrderDoesNotMatter(t *testing.T) {
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 27))
		saves := randomSaves(random)
		merged := mergeOf(t, saves)
		kept := factsOf(merged.Entries)
		for _, save := range saves {
			for fact := range factsOf(save.Entries) {
				if !kept[fact] {
					t.Fatalf("seed %d loses %q", seed, fact)
				}
			}
		}
		random.Shuffle(len(saves), reflect.Swapper(saves))
		if shuffled := mergeOf(t, saves); !reflect.DeepEqual(shuffled, merged) {
			t.Fatalf("seed %d:\n%s\n%s", seed, outline(merged), outline(shuffled))
		}
	}
}

func TestEveryFormatsVaultMergedWithItselfIsAsItWas(t *testing.T) {
	for _, f := range detect.Formats {
		for _, c := range vaulttest.Suite(t, f.Name, "shells") {
			found, err := core.Detect(t.Context(), c.Vault.Sources()...)
			vaulttest.Must(t, err)
			opened, err := found.Vaults[0].Open(t.Context(), core.Credential{Passphrase: c.Passphrase}, core.Options{})
			vaulttest.Must(t, err)
			saves := []Save{{"a", f.Name, &opened.Contents}, {"b", f.Name, &opened.Contents}}
			set, err := Match(t.Context(), saves)
			vaulttest.Must(t, err)
			merged := mergeOf(t, saves)
			want := strings.ReplaceAll(outline(saves[0].Contents)+";", " ;", " ab;")
			if got := outline(merged) + ";"; got != want && len(merged.Entries) > 0 {
				t.Errorf("%s:\n%s\n%s", c.ID, got, want)
			}
			if len(merged.Files) != len(saves[0].Files) || set.Compare().Differences != nil || merged.Warnings != nil {
				t.Errorf("%s: %d files of %d, %v", c.ID, len(merged.Files), len(saves[0].Files), merged.Warnings)
			}
		}
	}
}
