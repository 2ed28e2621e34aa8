package apm

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func TestVersion2NamesItsProfile(t *testing.T) {
	salt, nonce := bytes.Repeat([]byte{1}, 16), bytes.Repeat([]byte{2}, 12)
	kdf := crypt.Argon2{Passes: 3, KiB: 65536, Lanes: 2, Salt: salt}
	k, err := kdf.Key(t.Context(), vaulttest.Remembered, []byte("p"), 96)
	vaulttest.Must(t, err)
	data := crypt.GCM.Key(k[:32]).Seal(
		slices.Concat([]byte("APMVAULT\x02\x07unknown"), salt, k[64:], nonce),
		nonce,
		[]byte(`{"salt":"","entries":[{"account":"A"}]}`),
		nil,
	)
	v, err := describe(&format.Candidate{File: input.FromBytes("v", append(data, crypt.HMAC(k[32:64], data)...))})
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), vaulttest.Key("p"))
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{})
	if err != nil || len(contents.Damage) > 0 || contents.Entries[0].Title != "A" {
		t.Errorf("got %+v, %v", contents, err)
	}
}

func TestAllCollectionsAreRead(t *testing.T) {
	c := vaulttest.Load(t, "apm/v4-standard-all-types")
	v, err := describe(&format.Candidate{File: input.FromBytes("v", c.Vault["vault.dat"])})
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), vaulttest.Key(c.Passphrase))
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{})
	vaulttest.Must(t, err)
	if len(collections) != 25 {
		t.Errorf("%d collections", len(collections))
	}
	for _, collection := range append(slices.Clip(collections), historyLog) {
		if !slices.ContainsFunc(contents.Entries, func(e vault.Entry) bool { return e.Type == collection.entryType }) {
			t.Errorf("no entry of %s", collection.key)
		}
	}
}

func TestRecoveryCredentialsAsPeopleTypeThem(t *testing.T) {
	c := vaulttest.Load(t, "apm/v4-shares")
	var h header
	vaulttest.Must(t, h.parse(input.FromBytes("v", c.Vault["vault.dat"])))
	key, err := h.recovery.recoveryKey(c.Passphrase)
	vaulttest.Must(t, err)
	shares := strings.Fields(c.Passphrase)
	mistyped := shares[1][:len(shares[1])-1] + "G"
	for typed, want := range map[string]string{
		strings.ToLower(strings.Join(shares, ", ")):        "",
		strings.Join(shares, ""):                           "",
		" " + strings.ToLower(key) + "\n":                  "",
		strings.ReplaceAll(key, "-", ""):                   "",
		shares[0] + " " + shares[0] + " " + shares[2]:      "wrong-passphrase: too-few-shares: 2: 3",
		shares[0] + " " + mistyped + " " + shares[2]:       "wrong-passphrase: share-mistyped: 2",
		"AAAA-AAAA-AAAA-AAAA":                              "wrong-passphrase: wrong-recovery-key",
		strings.Replace(c.Passphrase, "-2-02", "-2-03", 1): "wrong-passphrase: share-mistyped: 2",
	} {
		dataKey, err := h.recovery.dataKey(t.Context(), vaulttest.Remembered, typed)
		if want == "" && dataKey == nil || want != "" && (err == nil || err.Error() != want) {
			t.Errorf("%q: got %v, want %q", typed, err, want)
		}
	}
}

func TestAnObfuscatedKeyIsReportedAndNeverUsed(t *testing.T) {
	c := vaulttest.Load(t, "apm/v4-recovery-key-v9")
	v, err := describe(&format.Candidate{File: input.FromBytes("v", c.Vault["vault.dat"])})
	vaulttest.Must(t, err)
	if len(v.Info.Notes) != 1 || v.Info.Notes[0].Code != "apm-rekey" {
		t.Errorf("got %v", v.Info.Notes)
	}
	if _, err := v.Unlock(t.Context(), vaulttest.Key("")); err == nil || fault.NoteOf(err).Code != "wrong-or-header" {
		t.Errorf("with no credential: %v", err)
	}
}

func FuzzAPM(f *testing.F) {
	shares := recoveryBlock{slot: make([]byte, slotSize), threshold: 2}
	vaulttest.Fuzz(f, Format,
		[]string{"apm/v4-custom-profile", "apm/v4-recovery-key-v9", "apm/headerless-64mib"},
		func(t *testing.T, data []byte) {
			vaulttest.Both(parse, salvage)(t, data)
			_, err := shares.recoveryKey(string(data))
			vaulttest.Explained(t, err)
		},
		`{"spaces":["a"],"documents":[{"name":"n","content":"YQ==","Space":"s"}],`+
			`"history":[{"action":"a","old_data":"{\"b\":1}"}],"x":{"y":[1]}}`,
		"QSHARE-1-01450E30C7BA3DAC5AC5526906FCE475F5A973B0 QSHARE-3-03450E30C7BA3DAC5AC5526906FCE475F5A973B0",
	)
}

func TestNothingIsPassedOver(t *testing.T) {
	for _, id := range []string{"apm/v4-standard-all-types", "apm/v3"} {
		c := vaulttest.Load(t, id)
		data := c.Vault[c.Vault.Names()[0]]
		l := &locked{file: input.FromBytes("v", data)}
		vaulttest.Must(t, l.parse(l.file))
		derived, err := l.kdf.Key(t.Context(), vaulttest.Remembered, []byte(c.Passphrase), 3*crypt.KeySize)
		vaulttest.Must(t, err)
		body := l.body(data, derived[:crypt.KeySize], l.size)
		if dataKey := l.openSlot(derived[:crypt.KeySize], repair.Message.Open); dataKey != nil {
			body = l.body(data, dataKey, l.size+slotSize)
		}
		plain, _ := body.Open()
		vaulttest.CheckJSONIsShown(t, "apm", plain, parse)
	}
}
