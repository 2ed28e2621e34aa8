package jsontree

import (
	"bytes"

	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
)

// Salvage offers each whole object in damaged text to take, outermost first.
// What lies inside an object that take accepts is not offered again. An
// object's Key is the name of its array where that can be traced, else empty.
func Salvage(text []byte, b *budget.Budget, take func(object Value) bool) {
	salvage(text, '{', b, take)
}

// SalvageArrays is Salvage for arrays.
func SalvageArrays(text []byte, b *budget.Budget, take func(array Value) bool) {
	salvage(text, '[', b, take)
}

// salvage stops where the budget ends. The budget remembers that.
func salvage(text []byte, opener byte, b *budget.Budget, take func(Value) bool) {
	p := parser{text: text, budget: b}
	array, lastEnd := "", -1
	for b.Err() == nil && p.values <= limit.Values {
		ahead := bytes.IndexByte(text[p.at:], opener)
		if ahead < 0 {
			return
		}
		start := p.at + ahead
		if lastEnd < 0 || string(bytes.TrimSpace(text[lastEnd:start])) != "," {
			array = arrayName(text[max(0, start-128):start])
		}
		p.at, lastEnd = start, -1
		left := b.Left()
		object, err := p.value(0)
		object.Key = array
		if err == nil && b.Take(budget.Entry) == nil && take(object) {
			lastEnd = p.at
		} else {
			b.Release(left - b.Left())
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
