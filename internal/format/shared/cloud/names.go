package cloud

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"

	"rescate/internal/input"
	"rescate/internal/text"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// Unmark finds an encrypted name, in base64url, among the text that a sync program may have put around
// it. That text is the mark. The name is empty if decrypt accepts nothing.
func Unmark(stored string, decrypt func(encoded string) (name string)) (name, mark string) {
	const shortest, longest = 22, 300 // one AES block; what a file system allows, and a little more
	if name = decrypt(stored); name != "" || len(stored) > longest {
		return name, ""
	}
	isOutside := func(r rune) bool {
		return r > unicode.MaxASCII || !text.IsAlphanumeric(byte(r)) && !strings.ContainsRune("-_=", r)
	}
	for _, run := range strings.FieldsFunc(stored, isOutside) {
		// A mark such as -LAPTOP is base64url too.
		for size := len(run); size >= shortest; size-- {
			for _, encoded := range []string{run[:size], run[len(run)-size:]} {
				if name = decrypt(encoded); name != "" {
					return name, strings.Replace(stored, encoded, "", 1)
				}
			}
		}
	}
	return "", ""
}

// IsClutter reports whether a system or a sync program leaves files of that name in any folder.
func IsClutter(name string) bool {
	clutter := []string{"desktop.ini", "thumbs.db", ".ds_store", "icon\r", ".directory", ".dropbox", ".nomedia"}
	return slices.Contains(clutter, strings.ToLower(name))
}

// ReadSmall reads the files that hold a vault's names and links, many at once. It leaves out any that
// is too large to be one or cannot be read: what depends on it then counts as lost.
func ReadSmall(ctx context.Context, files []*input.File) (map[*input.File]string, error) {
	const largest = 16 << 10
	var mu sync.Mutex
	texts := make(map[*input.File]string, len(files))
	err := eachOf(ctx, len(files), func(_ context.Context, i int) error {
		data, err := files[i].Prefix(largest)
		mu.Lock()
		defer mu.Unlock()
		if err == nil && len(data) < largest {
			texts[files[i]] = string(data)
		}
		return nil
	})
	return texts, err
}

// eachOf runs jobs that each read a little.
func eachOf(ctx context.Context, count int, job func(ctx context.Context, i int) error) error {
	var done atomic.Int64
	return parallel.Each(ctx, count, parallel.ReadsAtOnce, func(ctx context.Context, i int) error {
		progress.Report(ctx, progress.Read, done.Add(1), int64(count))
		return job(ctx, i)
	})
}
