package main

import "testing"

func TestSegmentsAreJoinedInTheirPlacesAndAllElseIsKept(t *testing.T) {
	const header, before, after = "\x00asm\x01\x00\x00\x00", "\x05\x03\x01\x00\x01", "\x00\x02\x01x"
	const outOfOrder = "\x0b\x0e\x02" + "\x00\x41\x05\x0b\x02cd" + "\x00\x41\x01\x0b\x01a"
	const joined = "\x0b\x0d\x01" + "\x00\x41\x00\x0b\x07\x00a\x00\x00\x00cd"
	if got := string(withOneSegment([]byte(header + before + outOfOrder + after))); got != header+before+joined+after {
		t.Errorf("got %q", got)
	}
}
