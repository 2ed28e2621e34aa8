package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"

	"rescate/internal/output/disk"
)

type signals struct {
	cancelStep atomic.Pointer[context.CancelFunc]
}

// watchSignals returns a context that ends at the first signal, so that the
// command can clear up and say so. A second signal ends the process at once, but
// never with plaintext left behind: a closing terminal often sends two.
func watchSignals() (context.Context, *signals) {
	received := make(chan os.Signal, 2)
	signal.Notify(received, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(received, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancel(context.Background())
	s := &signals{}
	go func() {
		for each := range received {
			if each != os.Interrupt || !s.stopStep() {
				break
			}
		}
		cancel()
		<-received
		disk.Abandon()
		os.Exit(1)
	}()
	return ctx, s
}

// stoppable returns a context that the next Ctrl+C ends in place of the whole command.
func (s *signals) stoppable(ctx context.Context) (step context.Context, done func()) {
	step, cancel := context.WithCancel(ctx)
	s.cancelStep.Store(&cancel)
	return step, func() { s.stopStep() }
}

// stopStep reports whether there was a step to stop.
func (s *signals) stopStep() bool {
	cancel := s.cancelStep.Swap(nil)
	if cancel != nil {
		(*cancel)()
	}
	return cancel != nil
}
