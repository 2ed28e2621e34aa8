package credential

import (
	"slices"
	"strings"
)

// A layout gives the same physical keys in the same places: four rows without
// Shift, then four with it. The last row starts with the key left of Z, which
// US keyboards lack and which types a backslash under their layout.
type layout struct {
	name string
	rows [8]string
}

var layouts = []layout{
	{"US", [8]string{
		"`1234567890-=", "qwertyuiop[]", `asdfghjkl;'\`, `\zxcvbnm,./`,
		"~!@#$%^&*()_+", "QWERTYUIOP{}", `ASDFGHJKL:"|`, "|ZXCVBNM<>?",
	}},
	{"ES", [8]string{
		"º1234567890'¡", "qwertyuiop`+", "asdfghjklñ´ç", "<zxcvbnm,.-",
		`ª!"·$%&/()=?¿`, "QWERTYUIOP^*", "ASDFGHJKLÑ¨Ç", ">ZXCVBNM;:_",
	}},
	{"DE", [8]string{
		"^1234567890ß´", "qwertzuiopü+", "asdfghjklöä#", "<yxcvbnm,.-",
		"°!\"§$%&/()=?`", "QWERTZUIOPÜ*", "ASDFGHJKLÖÄ'", ">YXCVBNM;:_",
	}},
	{"FR", [8]string{
		`²&é"'(-è_çà)=`, "azertyuiop^$", "qsdfghjklmù*", "<wxcvbn,;:!",
		"³1234567890°+", "AZERTYUIOP¨£", "QSDFGHJKLM%µ", ">WXCVBN?./§",
	}},
}

func (l layout) find(r rune) (row, column int, found bool) {
	for row, keys := range l.rows {
		if column := slices.Index([]rune(keys), r); column >= 0 {
			return row, column, true
		}
	}
	return 0, 0, false
}

func (l layout) key(row, column int) string {
	if keys := []rune(l.rows[row]); column >= 0 && column < len(keys) {
		return string(keys[column])
	}
	return ""
}

// retype returns what the keys that gave typed under l give under other.
func (l layout) retype(typed string, other layout) string {
	return strings.Map(func(r rune) rune {
		if row, column, found := l.find(r); found {
			return []rune(other.key(row, column))[0]
		}
		return r
	}, typed)
}

// neighbours returns the keys around r on every layout, and r's own under Shift.
func neighbours(r rune) (keys string) {
	// How far each row's first key lies from the keyboard's edge, in quarter keys.
	indent := [4]int{0, 6, 7, 5}
	for _, l := range layouts {
		row, column, found := l.find(r)
		if !found {
			continue
		}
		keys += l.key(row^4, column)
		for near := max(row%4-1, 0); near <= min(row%4+1, 3); near++ {
			for other := column - 2; other <= column+2; other++ {
				if apart := indent[near] + 4*other - indent[row%4] - 4*column; apart >= -4 && apart <= 4 {
					keys += l.key(row&4+near, other)
				}
			}
		}
	}
	return keys
}
