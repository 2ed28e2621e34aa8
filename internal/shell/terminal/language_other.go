//go:build !windows

package terminal

// DisplayLanguage returns nothing, because on these systems a terminal has its language in the environment.
func DisplayLanguage() string { return "" }
