package pwsafe

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"
)

// withoutFinalNULs drops the NUL that some versions wrote after each text. The app does not show it.
func (r record) withoutFinalNULs() record {
	r.fields = slices.Clone(r.fields) // the MAC covers the NULs
	for i, f := range r.fields {
		trimmed := bytes.TrimSuffix(f.data, []byte{0})
		isTypedKey := f.kind == typeCodeSecret && base32In(trimmed) != ""
		if !r.isHeader && (holdsText(f.kind) || f.kind == typeAttachmentName || isTypedKey) {
			r.fields[i].data = trimmed
		}
	}
	return r
}

// hasOtherEncoding reports whether some text is not UTF-8. Versions before 3.08 used the system's code page.
func (r record) hasOtherEncoding() bool {
	return slices.ContainsFunc(r.fields, func(f field) bool { return holdsText(f.kind) && !utf8.Valid(f.data) })
}

// pathOf splits a group into its levels.
func pathOf(group []byte) (path []string) {
	if len(group) == 0 {
		return nil
	}
	start := 0
	for at := range group {
		if endsLevel(group, at) {
			path = append(path, string(group[start:at]))
			start = at + 1
		}
	}
	path = append(path, string(group[start:]))
	for i, level := range path {
		path[i] = strings.ReplaceAll(level, `\.`, ".")
	}
	return path
}

// endsLevel takes the last dot of a run, as the app does. A dot at the end, or after a backslash, is part of a name.
func endsLevel(group []byte, at int) bool {
	isEscaped := at > 0 && group[at-1] == '\\'
	return group[at] == '.' && !isEscaped && at+1 < len(group) && group[at+1] != '.'
}
