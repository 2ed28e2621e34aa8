// Package progress carries reports of long work in a context, so that the code
// between the work and its shell needs no parameter for them.
package progress

import "context"

// A Func hears that done of total units of a stage are finished. A total of 0
// means that the amount is unknown. It may be called from any goroutine.
type Func func(stage string, done, total int64)

// The stages of work.
const (
	Scan       = "scan"
	Pictures   = "pictures"
	Derive     = "derive"
	NearMisses = "nearMisses"
	Remembered = "remembered"
	Repair     = "repair"
	Read       = "read"
	Check      = "check"
	Write      = "write"
	Encrypt    = "encrypt"
)

type key struct{}

// With returns a context whose reports go to f, or nowhere if f is nil.
func With(ctx context.Context, f Func) context.Context {
	return context.WithValue(ctx, key{}, f)
}

// Report passes one report to the context's listener.
func Report(ctx context.Context, stage string, done, total int64) {
	if f, _ := ctx.Value(key{}).(Func); f != nil {
		f(stage, done, total)
	}
}
