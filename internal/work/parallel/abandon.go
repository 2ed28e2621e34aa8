package parallel

import "context"

// Abandonable runs work that cannot be interrupted, and returns early if ctx ends.
// The work then goes on, and its result is dropped.
func Abandonable[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
