package codes

import (
	"cmp"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// enteParameter holds JSON. Only Ente Auth writes it.
const enteParameter = "codedisplay"

// FromURI returns the account that a URI stands for, with no app's own rules.
func FromURI(uri string) Account { return fromLink(uri, otp.Split(uri)) }

func fromLink(uri string, link otp.Link) Account {
	a := Account{
		URI:       uri,
		Kind:      link.Kind,
		Issuer:    link.Issuer,
		Name:      link.Account,
		Secret:    link.Settings["secret"],
		PIN:       link.Settings["pin"],
		Algorithm: link.Settings["algorithm"],
		Digits:    link.Settings["digits"],
		Period:    link.Settings["period"],
		Counter:   link.Settings["counter"],
	}
	if pin := string(otp.DecodeSecret(a.PIN)); a.Kind == "yaotp" && isNumber(pin) { // Aegis encodes it
		a.PIN = pin
	}
	return a
}

func isNumber(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// FromEnte returns the account that Ente Auth makes of a URI.
func FromEnte(uri string, b *budget.Budget) Account {
	link := otp.Split(uri)
	a := fromLink(uri, link)
	named, _, _ := strings.Cut(link.Texts["issuer"], "period=") // an old release left out an ampersand there
	a.Issuer = cmp.Or(named, a.Issuer)
	display, _ := jsontree.Parse([]byte(link.Texts[enteParameter]), b) // it may be absent
	a.Note = display.Get("note").Text()
	a.Groups = Texts(display.Get("tags"))
	if display.Get("trashed").True() {
		a.State = vault.Deleted
	}
	return a.WithEntesSteam()
}

// WithEntesSteam returns the account with Steam's codes, if Ente Auth would make those for it.
func (a Account) WithEntesSteam() Account {
	if a.Kind == "steam" || strings.EqualFold(a.Issuer, otp.SteamIssuer) {
		return a.WithSteamsOwnSettings()
	}
	return a
}

// fromAnyApp reads a link of a list that does not say which app wrote it. Stratum, FreeOTP+ and WinAuth mark
// Steam by its name, with five digits or none. Aegis does not go by the name, but always states the digits.
func fromAnyApp(uri string, b *budget.Budget) Account {
	link := otp.Split(uri)
	if _, isEntes := link.Texts[enteParameter]; isEntes {
		return FromEnte(uri, b)
	}
	a := fromLink(uri, link)
	isWinAuths := a.Kind == "totp" && a.Digits == "5" && strings.EqualFold(a.Issuer, otp.SteamIssuer)
	if isWinAuths || link.IsNamedSteam() && link.AllowsSteam() {
		a.OTP = otp.AsSteam(uri)
	}
	return a
}

// doubtsOfSteam warns of a link that is named Steam and gives digits, because some apps would give letters.
func doubtsOfSteam(a Account) []vault.Note {
	if a.OTP != "" || !strings.EqualFold(a.Issuer, otp.SteamIssuer) {
		return nil
	}
	if code := otp.Parse(a.URI); code == nil || code.Steam {
		return nil
	}
	return []vault.Note{fault.Note("link-may-be-steam", a.Name)}
}
