package aegis

import (
	"bytes"
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/repair"
)

const sample = `{"version":1,"entries":[{"type":"steam","name":"n","group":"G","icon":"YQ==",` +
	`"info":{"secret":"JBSWY3DP","algo":"SHA1","digits":5,"period":30}},` +
	`{"type":"motp","name":"m","info":{"secret":"JBSWY3DP","pin":"1234"}}]}`

func TestOnlyKnownKindsMakeCodes(t *testing.T) {
	contents, err := parse([]byte(sample))
	vaulttest.Must(t, err)
	steam, motp := contents.Entries[0], contents.Entries[1]
	generator, valid := otp.Parse(steam.OTP)
	if !valid || !generator.IsSteam() || steam.Folder[0] != "G" || len(steam.Attachments) != 1 {
		t.Errorf("got %+v", steam)
	}
	if pin := motp.Fields[len(motp.Fields)-1]; motp.OTP != "" || pin.Value != "1234" || !pin.Secret {
		t.Errorf("got %+v", motp)
	}
}

func TestARepairedBackupOpensWithoutSalvage(t *testing.T) {
	vaulttest.RememberKDFs(t)
	c := vaulttest.Load(t, "aegis/several-slots")
	open := func(file *input.File, r *repair.Repairer) error {
		v, err := describe(&format.Candidate{File: file})
		vaulttest.Must(t, err)
		read, err := v.Unlock(t.Context(), format.Key{Passphrase: []byte(c.Passphrase)})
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
