package lzma

import (
	"io"
	"reflect"
)

// draining gives all that was unpacked before a failure. The library unpacks ahead of its reader, by as much as
// a whole dictionary, and reports a failure at once. That would lose sound files that lie before the damage.
type draining struct {
	stream     io.Reader
	dictionary io.Reader
	err        error
}

func (d *draining) Read(p []byte) (n int, err error) {
	if d.err == nil {
		n, d.err = d.stream.Read(p)
	}
	if d.err != nil && n == 0 && d.dictionary != nil {
		n, _ = d.dictionary.Read(p) // it never fails
	}
	if n > 0 {
		return n, nil
	}
	return 0, d.err
}

// dictionaryOf follows the library's private fields to its dictionary, because it offers no other way to those bytes.
// It returns nil if a new version has other fields. A test then fails.
func dictionaryOf(stream io.Reader, fields ...string) io.Reader {
	pointer := reflect.ValueOf(stream)
	for _, name := range fields {
		pointer = pointer.Elem().FieldByName(name)
		if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
			return nil
		}
	}
	dictionary, _ := reflect.NewAt(pointer.Type().Elem(), pointer.UnsafePointer()).Interface().(io.Reader)
	return dictionary
}
