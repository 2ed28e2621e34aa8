package twofas

import (
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func Fuzz2FAS(f *testing.F) {
	cases := []string{"2fas/with-a-group", "2fas/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parsePlain, salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "2fas/not-encrypted").Vault["backup.2fas"]
	vaulttest.CheckJSONIsShown(t, "2fas", plain, parsePlain)
}

func TestAnOldSchemaWarnsThatKindsAreUnknown(t *testing.T) {
	contents, err := parsePlain([]byte(`{"schemaVersion":2,"services":[{"name":"n","secret":"JBSWY3DP","otp":{}}]}`),
		budget.Separate())
	vaulttest.Must(t, err)
	if len(contents.Warnings) != 1 || contents.Warnings[0].Code != "2fas-no-kinds" || contents.Entries[0].OTP == "" {
		t.Errorf("got %+v", contents)
	}
}

func TestACounterThatIsLeftOutIsTheAppsFirst(t *testing.T) {
	for _, each := range []struct {
		origin, counter string
		want            uint64
	}{
		{"android", "", 1},
		{"android", `,"counter":null`, 1},
		{"android", `,"counter":0`, 0},
		{"ios", "", 0},
	} {
		service := `{"secret":"JBSWY3DP","otp":{"tokenType":"HOTP"` + each.counter + `}}`
		contents, err := parsePlain([]byte(`{"appOrigin":"`+each.origin+`","services":[`+service+`]}`),
			budget.Separate())
		vaulttest.Must(t, err)
		if got := otp.Parse(contents.Entries[0].OTP).Counter; got != each.want {
			t.Errorf("%+v gives %d", each, got)
		}
	}
}
