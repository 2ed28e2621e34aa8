package codes

import "encoding/binary"

// The wire types of protocol buffers that transfer links use.
const (
	wireNumber = 0
	wireBytes  = 2
)

// A wireField is one field of a protocol buffer.
type wireField struct {
	id     uint64
	number uint64
	bytes  []byte
}

// parseWire returns the fields up to the first that is cut short, or of another wire type.
func parseWire(data []byte) (fields []wireField, isWhole bool) {
	for len(data) > 0 {
		key, keySize := binary.Uvarint(data)
		if keySize <= 0 {
			return fields, false
		}
		number, size := binary.Uvarint(data[keySize:])
		if size <= 0 {
			return fields, false
		}
		data = data[keySize+size:]
		switch {
		case key&7 == wireNumber:
			fields = append(fields, wireField{id: key >> 3, number: number})
		case key&7 == wireBytes && number <= uint64(len(data)):
			fields = append(fields, wireField{id: key >> 3, bytes: data[:number]})
			data = data[number:]
		default:
			return fields, false
		}
	}
	return fields, true
}

func appendNumber(data []byte, id, number uint64) []byte {
	data = binary.AppendUvarint(data, id<<3|wireNumber)
	return binary.AppendUvarint(data, number)
}

func appendBytes(data []byte, id uint64, value []byte) []byte {
	data = binary.AppendUvarint(data, id<<3|wireBytes)
	data = binary.AppendUvarint(data, uint64(len(value)))
	return append(data, value...)
}
