package format

import "encoding/binary"

// A Cursor takes fields off the front of binary data. Once one does not fit,
// Short is set and every later one is empty, so a caller checks once.
type Cursor struct {
	Rest  []byte
	Order binary.ByteOrder
	Short bool
}

// Bytes takes n bytes.
func (c *Cursor) Bytes(n uint64) []byte {
	if c.Short || n > uint64(len(c.Rest)) {
		c.Short = true
		return nil
	}
	taken := c.Rest[:n:n]
	c.Rest = c.Rest[n:]
	return taken
}

// Uint takes an integer of 1, 2, 4 or 8 bytes.
func (c *Cursor) Uint(size uint64) uint64 {
	switch field := c.Bytes(size); len(field) {
	case 1:
		return uint64(field[0])
	case 2:
		return uint64(c.Order.Uint16(field))
	case 4:
		return uint64(c.Order.Uint32(field))
	case 8:
		return c.Order.Uint64(field)
	}
	return 0
}

// Sized takes a length, which is stored in lengthSize bytes, and then takes that many bytes.
func (c *Cursor) Sized(lengthSize uint64) []byte { return c.Bytes(c.Uint(lengthSize)) }

// LittleEndian returns a cursor over little-endian data.
func LittleEndian(data []byte) *Cursor { return &Cursor{Rest: data, Order: binary.LittleEndian} }

// BigEndian returns a cursor over big-endian data.
func BigEndian(data []byte) *Cursor { return &Cursor{Rest: data, Order: binary.BigEndian} }
