package flow

import (
	"testing"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/credential"
	"rescate/internal/outcome/fault"
)

// tried returns a failed attempt whose one try kept every core busy.
func tried(passphrase string, options core.Options) Attempt {
	locked := &core.Vault{Info: vault.Info{Credential: vault.Passphrase, KDFLanes: 4096}}
	return Attempt{Vault: locked, Credential: core.Credential{Passphrase: passphrase}, Options: options}
}

func TestNearMissesTakeAsLongAsTheTryJustMadeSuggests(t *testing.T) {
	a := tried("Harbour-Lamp-41", core.Options{})
	count := time.Duration(len(credential.NearMisses(a.Credential.Passphrase, vault.Passphrase)))
	for all, want := range map[time.Duration]Estimate{
		20 * time.Second:  {AMinute, 0},
		7 * time.Minute:   {Minutes, 7},
		100 * time.Minute: {Hours, 2},
		9 * time.Hour:     {Hours, 9},
		70 * time.Hour:    {Days, 3},
	} {
		a.Pace = a.Pace.After(a, all/count)
		if got := a.After(fault.Wrong("wrong-passphrase"))[0].Takes; got != want {
			t.Errorf("for %v: got %v", all, got)
		}
	}
}

func TestOnlyAPlainTrySetsThePace(t *testing.T) {
	const before = Pace(time.Second)
	if got := before.After(tried("otter", core.Options{Salvage: true}), time.Hour); got != before {
		t.Errorf("a search for damage gave %v", got)
	}
	if got := before.After(tried("otter ", core.Options{}), 6*time.Second); got != Pace(3*time.Second) {
		t.Errorf("two spellings gave %v", got)
	}
	if got := tried("otter", core.Options{}).timeForNearMisses(); got.Unit != Unknown {
		t.Errorf("with no try: got %v", got)
	}
}
