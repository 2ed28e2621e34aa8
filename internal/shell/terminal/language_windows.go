package terminal

import "golang.org/x/sys/windows"

// DisplayLanguage returns the language of the system's own menus, such as es-MX.
func DisplayLanguage() string {
	languages, err := windows.GetUserPreferredUILanguages(windows.MUI_LANGUAGE_NAME)
	if err != nil || len(languages) == 0 {
		return ""
	}
	return languages[0]
}
