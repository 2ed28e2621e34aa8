package flow

import (
	"math"
	"time"

	"rescate/core"
	"rescate/internal/credential"
	"rescate/internal/crypt"
)

// An Estimate is how long some work may take, rounded as a person would say it.
type Estimate struct {
	Unit  Unit `json:"unit"`
	Count int  `json:"count"` // at least 2, for minutes, hours and days
}

// A Unit is what an estimate counts.
type Unit string

// The units. The first two have no count.
const (
	Unknown Unit = "" // no try has been timed
	AMinute Unit = "minute"
	Minutes Unit = "minutes"
	Hours   Unit = "hours"
	Days    Unit = "days"
)

// A Pace is how long one key takes to try, at one vault. It is zero until a try has been timed.
type Pace time.Duration

// After returns the pace that a failed attempt has shown. One that also searched for something shows nothing new.
func (p Pace) After(a Attempt, took time.Duration) Pace {
	if a.Options != (core.Options{}) || a.Credential.Remembered != "" {
		return p
	}
	spellings := credential.Spellings(a.Credential.Passphrase, a.Vault.Info.Credential)
	return Pace(max(took/time.Duration(len(spellings)), 1))
}

// timeForNearMisses is for all of them, as when none fits.
func (a Attempt) timeForNearMisses() Estimate {
	if a.Pace == 0 {
		return Estimate{}
	}
	info := a.Vault.Info
	count := len(credential.NearMisses(a.Credential.Passphrase, info.Credential))
	if a.Credential.KeyFile != nil {
		count += len(credential.KeyFileNearMisses(a.Credential.KeyFile))
	}
	// The timed try had a core for each of its lanes already.
	atOnce := max(float64(crypt.Workers(info.KDFMemory))/float64(max(info.KDFLanes, 1)), 1)
	return rounded(time.Duration(a.Pace).Minutes() * float64(count) / atOnce)
}

func rounded(minutes float64) Estimate {
	const hour, day = 60, 24 * 60
	switch {
	case minutes < 1.5:
		return Estimate{Unit: AMinute}
	case minutes < 1.5*hour:
		return Estimate{Minutes, int(math.Round(minutes))}
	case minutes < 2*day:
		return Estimate{Hours, int(math.Round(minutes / hour))}
	}
	return Estimate{Days, int(math.Round(minutes / day))}
}
