package jsontree

import (
	"bytes"

	"rescate/internal/outcome/limit"
)

// Salvage offers each whole object in damaged text to take, outermost first.
// What lies inside an object that take accepts is not offered again. An
// object's Key is the name of its array where that can be traced, else empty.
func Salvage(text []byte, take func(object Value) bool) { salvage(text, '{', take) }

// SalvageArrays is Salvage for arrays.
func SalvageArrays(text []byte, take func(array Value) bool) { salvage(text, '[', take) }

func salvage(text []byte, opener byte, take func(Value) bool) {
	p := parser{text: text}
	array, lastEnd := "", -1
	for p.values <= limit.Values {
		ahead := bytes.IndexByte(text[p.at:], opener)
		if ahead < 0 {
			return
		}
		start := p.at + ahead
		if lastEnd < 0 || string(bytes.TrimSpace(text[lastEnd:start])) != "," {
			array = arrayName(text[max(0, start-128):start])
		}
		p.at, lastEnd = start, -1
		object, err := p.value(0)
		object.Key = array
		if err == nil && take(object) {
			lastEnd = p.at
		} else {
			p.at = start + 1
		}
	}
}

// arrayName returns name where text ends in "name":[ .
func arrayName(text []byte) string {
	for _, mark := range []string{"[", ":", `"`} {
		var found bool
		text, found = bytes.CutSuffix(bytes.TrimSpace(text), []byte(mark))
		if !found {
			return ""
		}
	}
	if open := bytes.LastIndexByte(text, '"'); open >= 0 {
		return string(text[open+1:])
	}
	return ""
}
