package repair

import "rescate/internal/input"

// findGap returns the stretch of the longer file that the shorter one has lost. The files agree before the gap when
// aligned at their starts, and after the gap when aligned at their ends.
// It reports false if the shorter file has lost its end.
func findGap(shorter, longer *input.File) (gap Span, found bool) {
	lost := longer.Size - shorter.Size
	// lead is the number of bytes that agree with the starts aligned, minus the number that agree with the ends
	// aligned. It is highest where the gap starts.
	var lead, best, place int64
	for start := int64(0); start < shorter.Size; start += pieceSize {
		piece := Span{start, min(start+pieceSize, shorter.Size)}
		ours := piece.read(shorter)
		fromStart := piece.read(longer)
		fromEnd := Span{piece.Start + lost, piece.End + lost}.read(longer)
		for i := range min(len(ours), len(fromStart), len(fromEnd)) {
			if ours[i] == fromStart[i] {
				lead++
			}
			if ours[i] == fromEnd[i] {
				lead--
			}
			if lead > best {
				best, place = lead, start+int64(i)+1
			}
		}
	}
	const convincing = 16 // bytes after the gap that agree only with the ends aligned
	return Span{place, place + lost}, best-lead >= convincing
}

// alignWith handles a copy of another length, where the file or the copy has lost or gained a stretch. It returns the
// copy, shifted to match the file's offsets. It also returns the edit that gives the file the copy's length.
func alignWith(file, other *input.File) (aligned *input.File, resize []proposal) {
	switch {
	case file.Size < other.Size:
		if gap, found := findGap(file, other); found {
			restore := borrow(other, other, gap)
			restore.End = restore.Start
			return Apply(other, Replace(gap.Start, gap.size())), []proposal{{restore}}
		}
	case file.Size > other.Size:
		if gap, found := findGap(other, file); found {
			fill := borrow(file, file, gap)
			fill.End = fill.Start
			return Apply(other, fill), []proposal{{Replace(gap.Start, gap.size())}}
		}
	}
	return other, nil
}
