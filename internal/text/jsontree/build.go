package jsontree

import (
	"slices"
	"strconv"

	"rescate/internal/text"
)

// NewString returns a string. Like the next three, it takes the name that the value has in an object.
func NewString(key, s string) Value {
	quoted, _ := text.Exact(s).MarshalJSON() // it cannot fail
	return Value{Kind: String, Key: key, Raw: quoted[1 : len(quoted)-1]}
}

// NewNumber returns a whole number.
func NewNumber(key string, n int) Value {
	return Value{Kind: Number, Key: key, Raw: []byte(strconv.Itoa(n))}
}

// NewBool returns true or false.
func NewBool(key string, b bool) Value {
	return Value{Kind: Bool, Key: key, Raw: []byte(strconv.FormatBool(b))}
}

// NewObject returns an object.
func NewObject(key string, members ...Value) Value {
	return Value{Kind: Object, Key: key, Items: members}
}

// NewArray returns an array.
func NewArray(key string, items ...Value) Value { return Value{Kind: Array, Key: key, Items: items} }

// With returns a copy of an object in which member stands in the place of its namesake, or else comes last.
func (v Value) With(member Value) Value {
	v.Items = slices.Clone(v.Items)
	at := slices.IndexFunc(v.Items, func(other Value) bool { return other.Key == member.Key })
	if at < 0 {
		v.Items = append(v.Items, member)
	} else {
		v.Items[at] = member
	}
	return v
}

// Append writes the value as JSON on one line. What was parsed comes out as it was written.
func (v Value) Append(out []byte) []byte {
	switch v.Kind {
	case Null:
		return append(out, "null"...)
	case String:
		out = append(out, '"')
		out = append(out, v.Raw...)
		return append(out, '"')
	case Array:
		return v.appendItems(out, '[', ']')
	case Object:
		return v.appendItems(out, '{', '}')
	}
	return append(out, v.Raw...)
}

func (v Value) appendItems(out []byte, opening, closing byte) []byte {
	out = append(out, opening)
	for i, item := range v.Items {
		if i > 0 {
			out = append(out, ',')
		}
		if v.Kind == Object {
			out = NewString("", item.Key).Append(out)
			out = append(out, ':')
		}
		out = item.Append(out)
	}
	return append(out, closing)
}
