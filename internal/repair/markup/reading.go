package markup

import (
	"context"
	"slices"

	"rescate/internal/repair/inflate"
)

// A part is a stretch of the likeliest reading: one joint, one value, or unexplained text.
type part struct {
	start, end int
	joint      *joint
	field      *field // of a value
	// margins say, for each byte of a joint, how much less likely any reading with another byte there is.
	margins []bits
	// identity says the same of any reading without this joint, or with it far from here.
	identity bits
}

// widestMargin is where a rival reading stops being of interest.
const widestMargin bits = 10

// A reader reads a text in overlapping stretches, so that its memory does not grow with the text.
type reader struct {
	lattice
	effort int // how many more edges it may make
}

// readParts passes on the parts that start before end. Once its effort is spent, the rest is unexplained.
func (r *reader) readParts(ctx context.Context, text inflate.Piece, end int, take func(part)) error {
	const stretch, overlap = 12 << 10, 2 << 10
	current := unexplained
	for offset := 0; offset < end; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if r.effort < 0 {
			take(part{start: offset, end: len(text.Bytes)})
			return nil
		}
		stop := min(offset+stretch, len(text.Bytes))
		trusted := stop - offset
		if stop < len(text.Bytes) {
			trusted -= overlap
		}
		if !inflate.HasUnknown(text.Variables[offset:stop]) { // there is nothing to work out
			take(part{start: offset, end: offset + trusted})
			offset, current = offset+trusted, unexplained
			continue
		}

		r.read(inflate.Piece{Bytes: text.Bytes[offset:stop], Variables: text.Variables[offset:stop]}, current)
		r.effort -= len(r.edges)
		path := r.bestPath()
		parts := r.partsOf(path)
		kept := keptOf(parts, trusted)
		for _, p := range parts[:kept] {
			p.start, p.end = offset+p.start, offset+min(p.end, max(trusted, p.start+len(p.margins)))
			take(p)
		}
		last := parts[kept-1]
		offset += min(last.end, max(trusted, last.start+len(last.margins)))
		current = unexplained
		if last.joint != nil {
			current = stateAt(last.joint.to, beforeValue)
		}
	}
	return nil
}

// keptOf counts the parts that start in trusted text. It ends them with a joint, if one is near, to go on from there.
func keptOf(parts []part, trusted int) int {
	kept := 0
	for kept < len(parts) && parts[kept].start < trusted {
		kept++
	}
	if kept > 1 && parts[kept-1].end > trusted && parts[kept-1].joint == nil && parts[kept-2].end > trusted/2 {
		return kept - 1
	}
	return kept
}

// partsOf joins the edges of the best path into parts, and measures them against their rivals.
func (l *lattice) partsOf(path []edge) (parts []part) {
	for _, e := range path {
		p := part{joint: e.joint}
		p.start, p.end = l.span(e)
		if to := l.nodes[e.to].state; to != unexplained && e.joint == nil {
			p.field = l.slots[to.slot()].field
		}
		last := len(parts) - 1
		if last >= 0 && p.joint == nil && parts[last].joint == nil && parts[last].field == p.field {
			parts[last].end = p.end
		} else {
			parts = append(parts, p)
		}
	}

	margins := slices.Repeat([]bits{widestMargin}, len(l.text.Bytes))
	partAt := make([]*part, len(l.text.Bytes))
	for i := range parts {
		if p := &parts[i]; p.joint != nil {
			p.margins, p.identity = margins[p.start:p.end], widestMargin
			for at := p.start; at < p.end; at++ {
				partAt[at] = p
			}
		}
	}
	for _, e := range l.edges {
		if slack := l.slack(e); slack < widestMargin {
			l.narrow(partAt, e, max(slack, 0))
		}
	}
	return parts
}

// narrow lowers the margins of the joints that a rival edge disagrees with.
func (l *lattice) narrow(partAt []*part, rival edge, slack bits) {
	start, end := l.span(rival)
	for at := start; at < end; at++ {
		p := partAt[at]
		if p == nil {
			continue
		}
		if rival.joint == nil || rival.joint.text[at-start] != p.joint.text[at-p.start] {
			p.margins[at-p.start] = min(p.margins[at-p.start], slack)
		}
		if at == (p.start+p.end)/2 && (rival.joint == nil || rival.joint.text != p.joint.text) {
			p.identity = min(p.identity, slack)
		}
	}
}
