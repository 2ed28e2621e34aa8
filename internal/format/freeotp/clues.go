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
	near := func() (searched []repair.Span) {
		for _, span := range spans[:min(len(spans), mostSearched)] {
			searched = append(searched, l.withoutSettings(span)...)
		}
		return searched
	}
	r.Suspect(repair.Clue{Span: spans[0], Near: near})
}

// withoutSettings keeps a repair away from the tokens' settings and their lengths. No tag could confirm it there.
func (l *locked) withoutSettings(span repair.Span) (rest []repair.Span) {
	for {
		ahead := bytes.Index(l.data[span.Start:span.End], []byte(settingsSuffix))
		if ahead < 0 {
			return append(rest, span)
		}
		lengthStart := min(span.Start+int64(ahead+len(settingsSuffix)+1), span.End)
		rest = append(rest, repair.Span{Start: span.Start, End: lengthStart})
		span.Start = int64(nextKey(l.data[:span.End], int(lengthStart)))
	}
}
