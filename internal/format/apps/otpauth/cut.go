package otpauth

import (
	"maps"
	"strings"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
)

// mayBeCut reports whether a list seems to stop inside its last link, which would then make wrong codes.
// Apps end every line, but people often do not, so the link itself must look unfinished too.
func mayBeCut(list string) bool {
	if strings.TrimSpace(list[strings.LastIndexAny(list, "\r\n")+1:]) == "" {
		return false
	}
	var last string
	var longestSecret int  // of the links before the last
	var usual otp.Settings // those that every link before the last has
	for line := range strings.FieldsFuncSeq(list, isLineEnd) {
		for link := range codes.Separate(codes.Bare(line)) {
			usual = inCommon(usual, last)
			longestSecret = max(longestSecret, len(otp.Split(last).Settings["secret"]))
			last = link
		}
	}
	if !isOneAccount(last) {
		return false
	}
	link := otp.Split(last)
	if link.Kind == "hotp" {
		delete(usual, "period")
	} else {
		delete(usual, "counter")
	}
	for name := range usual {
		if _, isThere := link.Settings[name]; !isThere {
			return true
		}
	}
	return link.Settings["secret"] == "" || endsEarly(last, longestSecret)
}

func isLineEnd(r rune) bool { return r == '\n' || r == '\r' }

// isOneAccount leaves transfer links out. They have an end of their own, which shows a cut.
func isOneAccount(link string) bool {
	return codes.IsLink(link) && !strings.HasPrefix(strings.ToLower(link), codes.TransferScheme)
}

// inCommon keeps those of the settings so far that a link has too.
func inCommon(soFar otp.Settings, link string) otp.Settings {
	if !isOneAccount(link) {
		return soFar
	}
	settings := otp.Split(link).Settings
	if soFar == nil {
		return settings
	}
	maps.DeleteFunc(soFar, func(name, _ string) bool {
		_, isThere := settings[name]
		return !isThere
	})
	return soFar
}

// endsEarly looks at a link's last setting. A secret can have any length, so only the others show that it is whole.
func endsEarly(link string, longestSecret int) bool {
	name, value := codes.LastSetting(link)
	switch name {
	case "secret":
		return len(value) != longestSecret
	case "steam":
		return false
	case "period":
		return len(value) < 2
	}
	return value == ""
}
