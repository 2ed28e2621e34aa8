package detect

import (
	"context"
	"fmt"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

func TestOnlyPicturesThatAreGivenByThemselvesAreDecoded(t *testing.T) {
	code := vaulttest.PNG(t, vaulttest.Sheet(t, "otpauth://totp/a?secret=JBSWY3DPEHPK3PXP"))
	blank := vaulttest.PNG(t, vaulttest.Sheet(t))
	many := vaulttest.Files{}
	for i := range limit.Pictures + 1 {
		many[fmt.Sprintf("d/%d.png", i)] = code
	}
	for i, test := range []struct {
		files     vaulttest.Files
		want      string // a format, or the code of a refusal
		isDecoded bool
	}{
		{vaulttest.Files{"no-extension": code}, "otpauth", true},
		{vaulttest.Files{"d/a.png": code, "d/b.gif": []byte("GIF89a"), "d/.DS_Store": []byte("x")}, "otpauth", true},
		{vaulttest.Files{"a.png": blank}, "picture-no-code", true},
		{vaulttest.Files{"a.png": blank, "b.png": blank}, "picture-no-code-among", true},
		{vaulttest.Files{"d/a.png": code, "d/letter.txt": []byte("Dear Ana")}, "no-vault-among", false},
		{vaulttest.Files{"a.zip": vaulttest.Files{"a.png": code}.ZIP(t)}, "is-picture", false},
		{vaulttest.Load(t, "selvum/empty").Vault.With("key.png", code), "selvum", false},
		{many, "picture-among-many", false},
	} {
		isDecoded := false
		ctx := progress.With(context.Background(), func(stage string, _, _ int64) {
			if stage == progress.Pictures {
				isDecoded = true
			}
		})
		var got string
		result, err := Find(ctx, Formats, test.files.Sources(), 0)
		if err != nil {
			got = fault.NoteOf(err).Code
		} else if len(result.Vaults) == 1 {
			got = result.Vaults[0].Info.Format
		}
		if got != test.want || isDecoded != test.isDecoded {
			t.Errorf("%d: got %s, want %s; decoded: %v", i, got, test.want, isDecoded)
		}
	}
}
