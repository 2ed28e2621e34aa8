package markup

import (
	"slices"

	"rescate/internal/repair/inflate"
)

// hidesTags is the shortest unexplained run of unknown bytes that could hide the end of one record and the start of
// another, and leave the tags around it in balance.
const hidesTags = 16

// write fills in the joints of the last reading, and marks each value whose ends are not sure.
func write(text inflate.Piece, parts []part) []inflate.Piece {
	for i, p := range parts {
		if p.joint != nil && p.identity < sure && !isSettled(text, p) {
			parts[i].joint = nil
		}
	}
	fillShared(text, sureValues(text, parts))

	out := &writer{}
	out.split()
	for i, p := range parts {
		switch {
		case p.joint != nil:
			out.doubtIf(i > 0 && parts[i-1].field != nil && !isSure(text, p, p.start))
			out.add([]byte(p.joint.text), make([]inflate.Variable, len(p.joint.text)))
			out.doubtIf(i+1 < len(parts) && parts[i+1].field != nil && !isSure(text, p, p.end-1))
		case p.field != nil:
			out.add(text.Bytes[p.start:p.end], text.Variables[p.start:p.end])
		default:
			out.addUnexplained(text.Bytes[p.start:p.end], text.Variables[p.start:p.end])
		}
	}
	return out.pieces
}

func isSure(text inflate.Piece, p part, at int) bool {
	return p.joint != nil && (text.Variables[at] == 0 || p.margins[at-p.start] >= sure)
}

func isSettled(text inflate.Piece, p part) bool {
	for at := p.start; at < p.end; at++ {
		if !isSure(text, p, at) {
			return false
		}
	}
	return true
}

// sureValues returns those whose start and end are both sure.
func sureValues(text inflate.Piece, parts []part) (values []part) {
	for i := 1; i+1 < len(parts); i++ {
		p := parts[i]
		if p.field != nil && isSure(text, parts[i-1], p.start-1) && isSure(text, parts[i+1], p.end) {
			values = append(values, p)
		}
	}
	return values
}

// fillShared gives values the characters that all sound values of their field have.
// It leaves a field alone if any of its values after the hole shows that they are not all alike.
func fillShared(text inflate.Piece, values []part) {
	type filling struct {
		at   int
		text string
	}
	fillings := map[*field][]filling{}
	isRefuted := map[*field]bool{}
	for _, p := range values {
		size := p.end - p.start
		wanted := []filling{{p.start, p.field.prefix}, {p.end - len(p.field.suffix), p.field.suffix}}
		if p.field.constant == "" && size <= len(p.field.prefix)+len(p.field.suffix) {
			continue // with nothing of its own, it is more likely no value at all
		}
		if p.field.constant != "" {
			wanted = []filling{{p.start, p.field.constant}}
			isRefuted[p.field] = isRefuted[p.field] || size != len(p.field.constant)
		}
		for _, f := range wanted {
			isRefuted[p.field] = isRefuted[p.field] || len(f.text) > size || contradicts(text, f.at, f.text)
		}
		fillings[p.field] = append(fillings[p.field], wanted...)
	}
	for kind, all := range fillings {
		for _, f := range all {
			if !isRefuted[kind] {
				copy(text.Bytes[f.at:], f.text)
				clear(text.Variables[f.at:][:len(f.text)])
			}
		}
	}
}

func contradicts(text inflate.Piece, at int, want string) bool {
	for i := range len(want) {
		if text.Variables[at+i] == 0 && text.Bytes[at+i] != want[i] {
			return true
		}
	}
	return false
}

type writer struct {
	pieces []inflate.Piece
	run    int // of unknown bytes that nothing explains
}

func (w *writer) split() {
	w.pieces = append(w.pieces, inflate.Piece{Variables: []inflate.Variable{}, Offset: -1})
}

func (w *writer) add(bytes []byte, variables []inflate.Variable) {
	last := &w.pieces[len(w.pieces)-1]
	last.Bytes = append(last.Bytes, bytes...)
	last.Variables = append(last.Variables, variables...)
	if slices.Contains(variables, 0) {
		w.run = 0
	}
}

func (w *writer) doubtIf(isInDoubt bool) {
	if isInDoubt {
		w.add([]byte{0}, []inflate.Variable{Doubt})
	}
}

func (w *writer) addUnexplained(bytes []byte, variables []inflate.Variable) {
	for i, v := range variables {
		w.add(bytes[i:i+1], variables[i:i+1])
		if v != 0 {
			w.run++
		}
		if w.run == hidesTags {
			w.split()
		}
	}
}
