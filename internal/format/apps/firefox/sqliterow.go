package firefox

import (
	"strings"

	"rescate/internal/format"
)

// A row has its values by the names of their columns. NULL and real numbers are left out.
type row map[string]value

// A value is text, a blob or a whole number.
type value struct {
	bytes  []byte
	number int64
}

func (r row) bytes(column string) []byte { return r[column].bytes }
func (r row) text(column string) string  { return string(r[column].bytes) }
func (r row) number(column string) int64 { return r[column].number }

// varint takes up to eight groups of seven bits, and then one of eight.
func varint(c *format.Cursor) (number uint64) {
	for range 8 {
		b := c.Uint(1)
		number = number<<7 | b&0x7f
		if b < 0x80 {
			return number
		}
	}
	return number<<8 | c.Uint(1)
}

// parseRecord allows fewer values than columns, because a row does not grow when a column is added.
func parseRecord(record []byte, columns []string) (r row, isSound bool) {
	const null, realNumber, zero, one, firstBlob = 0, 7, 8, 9, 12
	sizesOfNumbers := [...]uint64{1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
	values := format.BigEndian(record)
	types := format.BigEndian(values.Bytes(varint(format.BigEndian(record))))
	varint(types) // the header's size counts itself
	r = row{}
	for _, column := range columns {
		if len(types.Rest) == 0 {
			break
		}
		switch kind := varint(types); {
		case kind == null:
		case kind < realNumber:
			r[column] = value{number: signed(values.Bytes(sizesOfNumbers[kind]))}
		case kind == realNumber:
			values.Bytes(8)
		case kind == zero, kind == one:
			r[column] = value{number: int64(kind - zero)}
		case kind >= firstBlob: // odd kinds are text
			r[column] = value{bytes: values.Bytes((kind - firstBlob) / 2)}
		default:
			return nil, false
		}
	}
	return r, !types.Short && !values.Short && len(types.Rest) == 0 && len(values.Rest) == 0
}

func signed(bigEndian []byte) (number int64) {
	for i, b := range bigEndian {
		if i == 0 {
			number = int64(int8(b))
		} else {
			number = number<<8 | int64(b)
		}
	}
	return number
}

// columnsIn returns the first word of each definition in a CREATE TABLE. It is enough for the SQL that Mozilla writes.
func columnsIn(sql string) (columns []string) {
	const mostColumns = 2000 // as in SQLite
	var code strings.Builder
	for line := range strings.Lines(sql) {
		beforeComment, _, _ := strings.Cut(line, "--")
		code.WriteString(beforeComment + " ")
	}
	_, definitions, _ := strings.Cut(code.String(), "(")
	depth := 0
	for definition := range strings.SplitSeq(definitions, ",") {
		if depth == 0 && len(columns) < mostColumns {
			columns = append(columns, firstWord(definition))
		}
		depth += strings.Count(definition, "(") - strings.Count(definition, ")")
	}
	return columns
}

func firstWord(definition string) string {
	for word := range strings.FieldsSeq(definition) {
		return strings.Trim(word, "\"`[])")
	}
	return ""
}
