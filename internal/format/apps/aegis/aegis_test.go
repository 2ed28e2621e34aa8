package aegis

import (
	"bytes"
	"io"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

const sample = `{"version":1,"entries":[{"type":"steam","name":"n","group":"G","icon":"YQ==",` +
	`"info":{"secret":"JBSWY3DP","algo":"SHA1","digits":5,"period":30}},` +
	`{"type":"motp","name":"m","info":{"secret":"JBSWY3DP","pin":"1234"}}]}`

func TestOnlyKnownKindsMakeCodes(t *testing.T) {
	contents, err := parse([]byte(sample), budget.Separate())
	vaulttest.Must(t, err)
	steam, motp := contents.Entries[0], contents.Entries[1]
	code := otp.Parse(steam.OTP)
	if code == nil || !code.Steam || steam.Folder[0] != "G" || len(steam.Attachments) != 1 {
		t.Errorf("got %+v", steam)
	}
	if pin := motp.Fields[len(motp.Fields)-1]; motp.OTP != "" || pin.Value != "1234" || !pin.Secret {
		t.Errorf("got %+v", motp)
	}
}

func TestARepairedBackupOpensWithoutSalvage(t *testing.T) {
	c := vaulttest.Load(t, "aegis/several-slots")
	open := func(file *input.File, r *repair.Repairer) error {
		v, err := describe(&format.Candidate{File: file})
		vaulttest.Must(t, err)
		read, err := v.Unlock(t.Context(), vaulttest.Key(c.Passphrase))
		vaulttest.Must(t, err)
		_, err = read(t.Context(), r)
		return err
	}
	text := c.Vault["aegis-backup.json"]
	text[bytes.LastIndexByte(text[:len(text)-100], 'A')] = 'B'
	file, r := input.FromBytes("v", text), &repair.Repairer{Allowed: true}
	if open(file, &repair.Repairer{}) == nil {
		t.Error("the damage went unnoticed")
	}
	vaulttest.Must(t, open(file, r))
	vaulttest.Must(t, open(r.Repaired(file), &repair.Repairer{}))
}

func FuzzAegis(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"aegis/several-slots"}, vaulttest.Both(parse, salvage), sample)
}

func TestNothingIsPassedOver(t *testing.T) {
	c := vaulttest.Load(t, "aegis/several-slots")
	backup, err := jsontree.Parse(c.Vault["aegis-backup.json"], budget.Separate())
	vaulttest.Must(t, err)
	var l locked
	vaulttest.Must(t, l.readSlots(backup.Get("header").Get("slots"), nil))
	db, _ := boxOf(backup.Get("db").Base64(), backup.Get("header").Get("params"))
	var plain []byte
	for _, s := range l.slots {
		derived, err := s.kdf.Key(t.Context(), vaulttest.Remembered, []byte(c.Passphrase))
		vaulttest.Must(t, err)
		if master, authentic := crypt.GCM.Key(derived).Open(s.nonce, s.sealed, nil); authentic {
			plain, _ = crypt.GCM.Key(master).Open(db.nonce, db.sealed, nil)
		}
	}
	vaulttest.CheckJSONIsShown(t, "aegis", plain, parse)
}

func TestAnAlgorithmThatAegisLacksIsLeftOutAndNamed(t *testing.T) {
	contents := &vault.Contents{}
	for _, algorithm := range []string{"SHA224", "SHA256", "SHA384"} {
		code := otp.Parse("otpauth://totp/a?secret=JBSWY3DP&algorithm=" + algorithm)
		contents.Entries = append(contents.Entries, vault.Entry{Type: "otp", Code: code})
	}
	var losses format.Losses
	db, err := build(contents, &losses)
	vaulttest.Must(t, err)
	if len(db.Get("entries").Items) != 1 || vaulttest.Codes(losses.Notes) != "aegis-cannot-make aegis-cannot-make" {
		t.Errorf("got %s, with %v", db.Append(nil), losses.Notes)
	}
}

func TestAnMOTPSecretIsShownInHex(t *testing.T) {
	contents, err := parse([]byte(sample), budget.Separate())
	vaulttest.Must(t, err)
	if got := codes.StoredSecret(contents.Entries[1]); got != "48656c6c6f" {
		t.Errorf("got %s", got)
	}
}

func TestMD5MeansSHA1(t *testing.T) {
	contents, err := parse([]byte(`{"entries":[{"type":"totp","info":{"secret":"JBSWY3DP","algo":"MD5"}}]}`),
		budget.Separate())
	vaulttest.Must(t, err)
	if got := contents.Entries[0].OTP; !otp.Same(otp.Parse(got), otp.Parse("JBSWY3DP")) {
		t.Errorf("got %s", got)
	}
}

func TestAnExportSaysWhatOtherAppsTakeOfIt(t *testing.T) {
	contents, err := parse([]byte(sample), budget.Separate())
	vaulttest.Must(t, err)
	losses, err := Write(t.Context(), io.Discard, vaulttest.Key("p"), contents)
	vaulttest.Must(t, err)
	if got := vaulttest.Codes(losses.Notes); got != "aegis-other-apps" {
		t.Errorf("got %s", got)
	}
}
