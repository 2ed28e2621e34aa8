package markup

import (
	"slices"

	"rescate/internal/repair/inflate"
)

// A state is where a reading stands: at a slot, or else in text that the layout does not explain.
type state int32

const (
	beforeValue state = iota
	inValue
	afterValue
	statesOfSlot

	unexplained state = -1
)

func (s state) slot() int   { return int(s / statesOfSlot) }
func (s state) step() state { return s % statesOfSlot }

func stateAt(slot int, step state) state { return state(slot)*statesOfSlot + step }

const (
	// A reading that is this much less likely than the best one is given up.
	beam bits = 26

	// Leaving the layout is costly, so that is only for markup that it does not have.
	ofLeaving, ofReturning           bits = 20, 10
	ofKnownOutside, ofUnknownOutside bits = 6.5, 0.3
)

// A node is a state at a position, with the costs of the best ways to it and on from it.
type node struct {
	at                int32
	state             state
	forward, backward bits
	best              int32 // the last edge of the best way to it
}

// An edge reads some text as markup, as part of a value, or as unexplained.
type edge struct {
	from, to int32 // nodes; to is a state until the edge has arrived
	cost     bits
	joint    *joint // nil unless it is markup
}

// A lattice holds all the likely readings of a stretch of text.
type lattice struct {
	*Layout
	text      inflate.Piece
	nextKnown []int32 // for each position, the first known byte from there on
	nodes     []node
	edges     []edge   // in the order of their ends
	pending   [][]edge // by their ends
	floor     []bits   // the lowest cost of any edge that reaches or passes each position
	nodeOf    []int32  // the latest node of each state, after that of unexplained
}

// read finds the readings of text from a state. It uses the memory of the last call again.
func (l *lattice) read(text inflate.Piece, start state) {
	size := len(text.Bytes)
	l.text = text
	l.nodes = append(l.nodes[:0], node{state: start, best: -1})
	l.edges = l.edges[:0]
	l.floor = slices.Repeat([]bits{never}, size+1)
	l.nodeOf = make([]int32, 1+len(l.slots)*int(statesOfSlot))
	l.pending = append(l.pending, make([][]edge, max(size+1-len(l.pending), 0))...)
	l.nextKnown = make([]int32, size+1)
	for at := size; at >= 0; at-- {
		l.nextKnown[at] = int32(at)
		if at < size && !l.isKnown(at) {
			l.nextKnown[at] = l.nextKnown[at+1]
		}
	}

	first := 0
	for at := range size {
		for from := first; from < len(l.nodes); from++ {
			l.leave(int32(from), at)
		}
		first = len(l.nodes)
		l.arrive(at + 1)
	}
	for i := range l.nodes[:first] {
		l.nodes[i].backward = never
	}
	for _, e := range slices.Backward(l.edges) {
		l.nodes[e.from].backward = min(l.nodes[e.from].backward, e.cost+l.nodes[e.to].backward)
	}
}

func (l *lattice) isKnown(at int) bool { return l.text.Variables[at] == 0 }

func (l *lattice) arrive(at int) {
	for _, e := range l.pending[at] {
		to := state(e.to)
		total := l.nodes[e.from].forward + e.cost
		if total > l.floor[at]+beam && to != unexplained {
			continue
		}
		if l.nodes[l.nodeOf[1+to]].at != int32(at) {
			l.nodeOf[1+to] = int32(len(l.nodes))
			l.nodes = append(l.nodes, node{at: int32(at), state: to, forward: never})
		}
		e.to = l.nodeOf[1+to]
		if n := &l.nodes[e.to]; total < n.forward {
			n.forward, n.best = total, int32(len(l.edges))
		}
		l.edges = append(l.edges, e)
	}
	l.pending[at] = l.pending[at][:0]
}

func (l *lattice) add(from int32, size int, to state, cost bits, j *joint) {
	at := int(l.nodes[from].at)
	total := l.nodes[from].forward + cost
	if at+size > len(l.text.Bytes) || cost >= never || total > l.floor[at+size]+beam && to != unexplained {
		return
	}
	l.pending[at+size] = append(l.pending[at+size], edge{from, int32(to), cost, j})
	for passed := at + size; passed > at && total < l.floor[passed]; passed-- {
		l.floor[passed] = total
	}
}

// leave adds every edge from a node.
func (l *lattice) leave(from int32, at int) {
	current := l.nodes[from].state
	outside := ofUnknownOutside
	if l.isKnown(at) {
		outside = ofKnownOutside
	}
	if current == unexplained {
		l.add(from, 1, unexplained, outside, nil)
		l.returnToLayout(from, at)
		return
	}
	l.add(from, 1, unexplained, ofLeaving+outside, nil)

	s := l.slots[current.slot()]
	inside, after := stateAt(current.slot(), inValue), stateAt(current.slot(), afterValue)
	var ofEnding bits
	switch current.step() {
	case beforeValue:
		for _, usual := range s.lengths {
			cost := usual.cost + l.costOfValue(s.field, at, usual.size, usual.perUnknown)
			if s.isRandom && int(l.nextKnown[at]) >= at+usual.size {
				cost += ofLeaving
			}
			l.add(from, usual.size, after, cost, nil)
		}
		if s.head != "" && l.fits(s.head, at) {
			l.add(from, len(s.head), inside, s.ofOtherLength, nil)
		}
		l.add(from, 1, inside, s.ofOtherLength+s.ofNoHead+l.costOfValue(s.field, at, 1, ofUnknown), nil)
		return
	case inValue:
		ofEnding = s.ofNoTail
		l.add(from, 1, inside, l.costOfValue(s.field, at, 1, ofUnknown), nil)
		if s.tail != "" && l.fits(s.tail, at) {
			l.add(from, len(s.tail), after, 0, nil)
		}
	}
	for i := range s.joints {
		if j := &s.joints[i]; l.fits(j.text, at) {
			l.add(from, len(j.text), stateAt(j.to, beforeValue), ofEnding+j.cost, j)
		}
	}
}

// returnToLayout lets any value start where known text starts, or after a tag.
func (l *lattice) returnToLayout(from int32, at int) {
	if at == 0 || !l.isKnown(at) || l.text.Bytes[at] <= ' ' || l.nodes[from].forward > l.floor[at]+beam-ofReturning {
		return
	}
	if l.isKnown(at-1) && l.text.Bytes[at-1] != '>' {
		return
	}
	for i, s := range l.slots {
		l.add(from, 1, stateAt(i, inValue), ofReturning+s.costs[l.text.Bytes[at]], nil)
	}
}

// fits reports whether no known byte contradicts a text.
func (l *lattice) fits(text string, at int) bool {
	end := at + len(text)
	if end > len(l.text.Bytes) {
		return false
	}
	for known := int(l.nextKnown[at]); known < end; known = int(l.nextKnown[known+1]) {
		if l.text.Bytes[known] != text[known-at] {
			return false
		}
	}
	return true
}

func (l *lattice) costOfValue(f *field, at, size int, perUnknown bits) bits {
	if at+size > len(l.text.Bytes) {
		return never
	}
	cost := bits(size) * perUnknown
	for known := int(l.nextKnown[at]); known < at+size && cost < never; known = int(l.nextKnown[known+1]) {
		cost += f.costs[l.text.Bytes[known]] - perUnknown
	}
	return cost
}

// bestPath returns the edges of the likeliest reading, in order.
func (l *lattice) bestPath() (path []edge) {
	last := len(l.nodes) - 1
	for i := last; i >= 0 && l.nodes[i].at == l.nodes[last].at; i-- {
		if l.nodes[i].forward < l.nodes[last].forward {
			last = i
		}
	}
	for at := l.nodes[last].best; at >= 0; at = l.nodes[l.edges[at].from].best {
		path = append(path, l.edges[at])
	}
	slices.Reverse(path)
	return path
}

// slack is how much less likely than the best reading the best one with this edge is.
func (l *lattice) slack(e edge) bits {
	return l.nodes[e.from].forward + e.cost + l.nodes[e.to].backward - l.nodes[0].backward
}

func (l *lattice) span(e edge) (start, end int) {
	return int(l.nodes[e.from].at), int(l.nodes[e.to].at)
}
