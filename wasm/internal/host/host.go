//go:build js

// Package host calls the JavaScript that the core runs in. Bytes cross as
// ranges of the core's own memory, which the host reads and fills in place.
package host

import (
	"errors"
	"runtime"
	"syscall/js"
	"unsafe"

	"rescate/internal/outcome/fault"
)

// Object is what wasm/host/core.js provides.
var Object = js.Global().Get("rescateHost")

// Address returns where data lies. The caller keeps it on the heap, and alive.
func Address(data []byte) uint32 { return uint32(uintptr(unsafe.Pointer(unsafe.SliceData(data)))) }

// Call calls an asynchronous method and waits for it. Each []byte among args
// becomes two arguments, its address and its length.
func Call(object js.Value, method string, args ...any) (js.Value, error) {
	var pinned runtime.Pinner
	defer pinned.Unpin()
	flat := make([]any, 0, 2*len(args))
	for _, arg := range args {
		if data, isBytes := arg.([]byte); isBytes {
			if len(data) > 0 {
				pinned.Pin(&data[0])
			}
			flat = append(flat, Address(data), len(data))
		} else {
			flat = append(flat, arg)
		}
	}
	return await(object.Call(method, flat...))
}

// A Failure is an exception of the host's.
type Failure struct{ Name, Message string }

func (f Failure) Error() string { return f.Message }

func await(promise js.Value) (result js.Value, err error) {
	done := make(chan struct{})
	resolved := js.FuncOf(func(_ js.Value, args []js.Value) any {
		result = args[0]
		close(done)
		return nil
	})
	rejected := js.FuncOf(func(_ js.Value, args []js.Value) any {
		reason := js.Global().Get("Object").Invoke(args[0])
		err = Failure{reason.Get("name").String(), reason.Get("message").String()}
		close(done)
		return nil
	})
	defer resolved.Release()
	defer rejected.Release()
	promise.Call("then", resolved, rejected)
	<-done
	return result, err
}

// OutOfMemory turns the host's failure to allocate size bytes into ours.
func OutOfMemory(err error, size int64) error {
	if failure, ok := errors.AsType[Failure](err); ok && failure.Name == "RangeError" {
		return fault.OutOfMemory("out-of-memory", size>>20)
	}
	return err
}
