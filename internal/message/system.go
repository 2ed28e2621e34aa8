package message

import (
	"cmp"
	"strings"
)

// SystemLanguage reads the locale's variables in gettext's order. Where none is
// set, as on Windows, it goes by display, the language of the system's own menus.
func SystemLanguage(getenv func(string) string, display string) Language {
	locale := cmp.Or(getenv("LC_ALL"), getenv("LC_MESSAGES"), getenv("LANG"), display)
	if code := languageCode(locale); code == "c" || code == "posix" {
		return English
	}
	for _, preferred := range append(strings.Split(getenv("LANGUAGE"), ":"), locale) {
		switch languageCode(preferred) {
		case "es":
			return Spanish
		case "en":
			return English
		}
	}
	return English
}

// languageCode returns "es" for es_MX.UTF-8 or es-419.
func languageCode(locale string) string {
	if end := strings.IndexAny(locale, "_-.@"); end >= 0 {
		locale = locale[:end]
	}
	return strings.ToLower(locale)
}
