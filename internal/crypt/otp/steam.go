package otp

import "strings"

// SteamIssuer is the name by which some apps tell Steam's accounts from others.
const SteamIssuer = "Steam"

// markSteam knows KeePassXC's mark, and Stratum's, which has no value.
func (s Settings) markSteam() bool {
	value, isThere := s["steam"]
	return isThere && value == "" || strings.EqualFold(s["encoder"], "steam")
}

// AsSteam returns an otpauth:// URI that makes Steam's letters, with all else as in uri.
func AsSteam(uri string) string {
	if Split(uri).Settings.markSteam() {
		return uri
	}
	return strings.TrimSpace(uri) + "&encoder=steam"
}

// IsNamedSteam reports whether a time-based link has Steam as its issuer, in the label or apart.
// That alone does not settle its codes: only some apps go by the name.
func (l Link) IsNamedSteam() bool {
	return l.Kind == "totp" && (l.Issuer == SteamIssuer || l.Texts["issuer"] == SteamIssuer)
}

// AllowsSteam reports whether a link's length is Steam's, or is left out.
func (l Link) AllowsSteam() bool { return l.Settings.number("digits", steamDigits) == steamDigits }
