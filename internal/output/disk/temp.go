package disk

import (
	"os"
	"sync"
)

// tempPattern names what is still being written. After a crash it can be deleted.
// wasm/node/temp-files.js knows it too.
const tempPattern = ".rescate-*.tmp"

// Temporary files may hold plaintext, so each is on record until it is gone.
var (
	temps sync.Map // path → the open *os.File, or nil for a folder
	// exiting is held for reading by each step that must not be cut in two.
	exiting sync.RWMutex
)

// Uninterrupted runs step, which must be short, and makes [Abandon] wait for it.
func Uninterrupted(step func()) {
	exiting.RLock()
	defer exiting.RUnlock()
	step()
}

// Abandon removes every temporary file, for a process that is about to exit. Any
// attempt to make another waits for ever.
func Abandon() {
	exiting.Lock()
	for name, open := range temps.Range {
		if file, isFile := open.(*os.File); isFile {
			file.Close() // Windows removes no file that is open
		}
		os.RemoveAll(name.(string))
	}
}

func tempFile(dir string) (file *os.File, discard func(), err error) {
	Uninterrupted(func() {
		file, err = os.CreateTemp(dir, tempPattern)
		if err == nil {
			temps.Store(file.Name(), file)
		}
	})
	return file, func() {
		os.Remove(file.Name())
		temps.Delete(file.Name())
	}, err
}

// TempFolder makes a hidden folder in dir. discard removes it, with all that it holds.
func TempFolder(dir string) (name string, discard func(), err error) {
	Uninterrupted(func() {
		name, err = os.MkdirTemp(dir, tempPattern)
		if err == nil {
			temps.Store(name, nil)
		}
	})
	return name, func() {
		os.RemoveAll(name)
		temps.Delete(name)
	}, err
}
