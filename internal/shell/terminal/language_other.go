//go:build !windows

package terminal

// DisplayLanguage returns nothing, for here a terminal has its language in the environment.
func DisplayLanguage() string { return "" }
