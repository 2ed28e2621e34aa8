package input_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
)

// gathered lists each file, with the number of files that it was given as.
func gathered(t *testing.T, files vaulttest.Files) (names []string) {
	t.Helper()
	set, err := input.Gather(t.Context(), files.Sources(), isVault)
	vaulttest.Must(t, err)
	for _, file := range set.Files {
		names = append(names, fmt.Sprint(file.Name, ":", len(file.AsGiven())))
		vaulttest.Must(t, file.CheckArchiveSum(t.Context()))
	}
	for _, problem := range set.Problems {
		names = append(names, problem.Error())
	}
	return names
}

func TestAVaultIsFoundInEveryShapeOfPlainArchive(t *testing.T) {
	noise := vaulttest.Noise(vaulttest.Random(1), 999)
	data := vaulttest.Files{"v": []byte("VAULT")}.ZIP(t)
	longer := vaulttest.Files{"older": noise}.ZIP(t)
	volumes := vaulttest.Files{"a.001": data[:50], "a.002": data[50:100], "a.003": data[100:]}
	wrongCount := bytes.Replace(data, []byte("PK\x05\x06\x00"), []byte("PK\x05\x06\x01"), 1)
	for want, files := range map[string]vaulttest.Files{
		"[a.001:3 a.001/v:1]":                     volumes,
		"[b.zip:1 b.zip/a.001:3 b.zip/a.001/v:1]": {"b.zip": volumes.ZIP(t)},
		"[a.exe:1 a.exe/v:1]":                     {"a.exe": slices.Concat([]byte("MZ"), noise, data)},
		"[one.zip:1 one.zip/v:1]":                 {"one.zip": slices.Concat([]byte("PK\x07\x08"), data)},
		"[count.zip:1 count.zip/v:1]":             {"count.zip": wrongCount},

		// Each of these only has a volume's name.
		"[a.001:1 a.002:1 a.001/v:1 a.002/v:1]": {"a.001": data, "a.002": data},
		"[a.z01:1 a.zip:1 a.zip/v:1]":           {"a.z01": noise, "a.zip": data},
		"[game.z64:1 log.002:1]":                {"game.z64": noise, "log.002": noise},
	} {
		if got := fmt.Sprint(gathered(t, files)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	// The older archive has another name in its first header, and nothing else there differs.
	got := gathered(t, vaulttest.Files{"a.zip": slices.Concat(data, longer[len(data):])})
	if fmt.Sprint(got) != "[a.zip:1 a.zip/v:1]" {
		t.Errorf("over an older archive: got %s", got)
	}
}

func TestAClaimOfManyVolumesCostsLittle(t *testing.T) {
	last := []byte("PK\x05\x06\xfe\xff\xfe\xff" + string(make([]byte, 14)))
	set, err := input.Gather(t.Context(), vaulttest.Files{"a.zip": last, "a.z12345": last}.Sources(), isVault)
	vaulttest.Must(t, err)
	got := set.Files[0].Assembly
	if len(set.Files) != 1 || len(got.Pieces) != 2 || len(got.Missing) != 16 || got.Missing[0] != "a.z01" {
		t.Errorf("got %v", got)
	}
}
