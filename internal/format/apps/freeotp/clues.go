package freeotp

import (
	"bytes"
	"cmp"
	"slices"

	"rescate/internal/repair"
)

// suspects returns the pairs that may be damaged. Where one is missing, the other's key may be at fault.
func (t *token) suspects(authentic, hasSettings bool) (spans []repair.Span) {
	if t.secret != nil && (!authentic || t.settings == nil) {
		spans = append(spans, t.secret.Span)
	}
	if t.settings != nil && (!hasSettings || t.secret == nil) {
		spans = append(spans, t.settings.Span)
	}
	return spans
}

// suspect gives one clue, which starts at the first damage and points to the first few.
func (l *locked) suspect(r *repair.Repairer, spans []repair.Span) {
	const mostSearched = 4
	if len(spans) == 0 {
		return
	}
	slices.SortFunc(spans, func(a, b repair.Span) int { return cmp.Compare(a.Start, b.Start) })
	near := repair.At(spans[:min(len(spans), mostSearched)]...)
	r.Suspect(repair.Clue{Span: spans[0], Near: near, IsLarge: l.hasLostMuch})
}

// settingsIn returns where the tokens' settings and their lengths lie. It does not need the map to parse.
func settingsIn(data []byte) (spans []repair.Span) {
	for at := 0; ; {
		ahead := bytes.Index(data[at:], []byte(settingsSuffix))
		if ahead < 0 {
			return spans
		}
		lengthStart := min(at+ahead+len(settingsSuffix)+1, len(data))
		at = nextKey(data, lengthStart)
		spans = append(spans, repair.Span{Start: int64(lengthStart), End: int64(at)})
	}
}
