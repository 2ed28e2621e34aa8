package core

// FormatNames lets the conformance suite see that it leaves no format out.
func FormatNames() (names []string) {
	for _, f := range formats {
		names = append(names, f.Name)
	}
	return names
}
